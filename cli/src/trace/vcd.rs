//! Samples of the camera's pins as a value change dump.

use std::io::{self, Write};

/// By bit number. Each is a wire of its own, since PulseView reads no vectors.
const PINS: [&str; 16] =
    ["D0", "D1", "D2", "D3", "D4", "D5", "D6", "D7", "D8", "D9", "PCLK", "VSYNC", "HREF", "SIOC", "SIOD", "TRIGGER"];

pub fn write(samples: &[u16], period_ns: f64, out: &mut impl Write) -> io::Result<()> {
    let code = |bit: usize| char::from(b'a' + bit as u8);
    // PulseView makes a sample of every unit, so the unit is as long as it can be.
    let unit_ns = [100, 10].into_iter().find(|&unit| period_ns >= f64::from(10 * unit)).unwrap_or(1);
    let time = |index: usize| (index as f64 * period_ns / f64::from(unit_ns)).round();
    writeln!(out, "$version dvp {} $end\n$timescale {unit_ns} ns $end", env!("CARGO_PKG_VERSION"))?;
    writeln!(out, "$scope module camera $end")?;
    for (bit, name) in PINS.iter().enumerate() {
        writeln!(out, "$var wire 1 {} {name} $end", code(bit))?;
    }
    writeln!(out, "$upscope $end\n$enddefinitions $end")?;
    for (index, &sample) in samples.iter().enumerate() {
        let changed = index.checked_sub(1).map_or(u16::MAX, |before| samples[before] ^ sample);
        if changed != 0 {
            writeln!(out, "#{}", time(index))?;
        }
        for bit in (0..PINS.len()).filter(|bit| changed >> bit & 1 == 1) {
            writeln!(out, "{}{}", sample >> bit & 1, code(bit))?;
        }
    }
    writeln!(out, "#{}", time(samples.len()))
}

#[cfg(test)]
mod tests {
    #[test]
    fn only_changes_follow_the_first_sample() {
        let mut text = Vec::new();
        super::write(&[0x0001, 0x0001, 0x0800], 12.5, &mut text).unwrap();
        let text = String::from_utf8(text).unwrap();
        assert!(text.contains("$var wire 1 l VSYNC $end") && text.contains("#0\n1a\n0b\n"), "{text}");
        assert!(text.ends_with("0p\n#25\n0a\n1l\n#38\n"), "{text}");
    }
}
