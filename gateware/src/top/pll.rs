//! PLL settings that make the bridge's clock from a board's oscillator.

use std::fmt;

/// Timestamps count this clock, so it may be off by no more than a poor oscillator is.
const TOLERANCE: f64 = 0.002;

/// No divider setting gives the clock that the bridge needs.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct NoPllSetting {
    oscillator_mhz: f64,
    clock_mhz: f64,
}

impl fmt::Display for NoPllSetting {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let Self { oscillator_mhz, clock_mhz } = self;
        write!(f, "the PLL cannot make {clock_mhz} MHz from {oscillator_mhz} MHz; use an oscillator of 12 or 24 MHz")
    }
}

impl std::error::Error for NoPllSetting {}

/// Input divider and multiplier of the oscillator for a VCO at `clock_mhz` times `output_divider`. The most exact
/// wins, and among equals the fastest comparison frequency, which jitters least.
pub fn dividers(
    oscillator_mhz: f64,
    clock_mhz: f64,
    output_divider: u32,
    least_comparison_mhz: f64,
) -> Result<(u32, u32), NoPllSetting> {
    let vco_mhz = clock_mhz * f64::from(output_divider);
    let settings = (1..=16).map(|divider| (divider, oscillator_mhz / f64::from(divider)));
    (settings.filter(|&(_, comparison)| comparison >= least_comparison_mhz))
        .map(|(divider, comparison)| {
            let multiplier = (vco_mhz / comparison).round();
            (divider, multiplier as u32, (comparison * multiplier / vco_mhz - 1.0).abs())
        })
        .filter(|&(_, multiplier, error)| multiplier <= 128 && error <= TOLERANCE)
        .min_by_key(|&(.., error)| (error * 1e9) as u64)
        .map(|(divider, multiplier, _)| (divider, multiplier))
        .ok_or(NoPllSetting { oscillator_mhz, clock_mhz })
}

#[cfg(test)]
mod tests {
    use super::dividers;

    #[test]
    fn the_boards_oscillators_give_exact_clocks() {
        assert_eq!(dividers(12.0, 48.0, 16, 10.0), Ok((1, 64)));
        assert_eq!(dividers(25.0, 96.0, 5, 3.125), Ok((5, 96)));
        assert_eq!(dividers(12.0, 96.0, 5, 3.125), Ok((1, 40)));
        assert!(dividers(10.1, 48.0, 16, 10.0).is_ok() && dividers(13.56, 48.0, 16, 10.0).is_err());
    }
}
