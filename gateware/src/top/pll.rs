//! PLL settings that make the bridge's clock from a board's oscillator.

use std::fmt;
use std::ops::RangeInclusive;

/// Timestamps count this clock, so it may be off by no more than a poor oscillator is.
const TOLERANCE_PPM: u32 = 2000;
/// Both families' phase detectors need this much. Below it an ECP5 does not report its lock.
const LEAST_COMPARISON_MHZ: f64 = 10.0;

/// No divider setting gives the clock that the bridge needs.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct NoPllSetting {
    pub(super) oscillator_mhz: f64,
    pub(super) clock_mhz: f64,
}

impl fmt::Display for NoPllSetting {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let Self { oscillator_mhz, clock_mhz } = self;
        write!(f, "the PLL cannot make {clock_mhz} MHz from {oscillator_mhz} MHz; use an oscillator of 12 or 24 MHz")
    }
}

impl std::error::Error for NoPllSetting {}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Setting {
    pub input_divider: u32,
    /// From the comparison frequency to the VCO's.
    pub multiplier: u32,
    pub output_divider: u32,
    pub error_ppm: u32,
}

/// The most exact setting, and among equals the fastest comparison frequency, which jitters least.
pub fn setting(input_mhz: f64, output_mhz: f64, output_dividers: RangeInclusive<u32>) -> Option<Setting> {
    let input_dividers = (1..=16).filter(|&divider| input_mhz / f64::from(divider) >= LEAST_COMPARISON_MHZ);
    let settings = input_dividers.flat_map(|input_divider| {
        output_dividers.clone().map(move |output_divider| {
            let ratio = output_mhz * f64::from(output_divider * input_divider) / input_mhz;
            let error_ppm = ((ratio.round() / ratio - 1.0).abs() * 1e6).round() as u32;
            Setting { input_divider, multiplier: ratio.round() as u32, output_divider, error_ppm }
        })
    });
    settings.filter(|setting| setting.error_ppm <= TOLERANCE_PPM).min_by_key(|setting| setting.error_ppm)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_setting_is_exact_near_or_refused() {
        let exact = Setting { input_divider: 1, multiplier: 64, output_divider: 16, error_ppm: 0 };
        assert_eq!(setting(12.0, 48.0, 16..=16), Some(exact));
        // 10.1 x 76 / 16 is 47.975.
        assert_eq!(setting(10.1, 48.0, 16..=16), Some(Setting { multiplier: 76, error_ppm: 521, ..exact }));
        assert_eq!(setting(13.56, 48.0, 16..=16), None);
    }
}
