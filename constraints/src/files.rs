//! The constraint files that nextpnr reads.

use std::fmt::Write;

use crate::{Board, Family, Peer};

impl Board {
    /// The name and text of its `.pcf` or `.lpf` file.
    pub fn constraint_file(&self) -> (&'static str, String) {
        let mut text = format!("# Pins of {}, written by dvp.\n", self.name);
        for pin in &self.pins {
            let (name, ball) = (&pin.signal.name, &pin.ball);
            let pull_up = pin.signal.is_pulled_up();
            let _ = match self.part.family {
                Family::Ice40 => writeln!(text, "set_io {}{name} {ball}", if pull_up { "-pullup yes " } else { "" }),
                Family::Ecp5 => {
                    let fast = matches!(pin.signal.peer, Peer::Fifo | Peer::Sdram) || name == "cam_xclk";
                    writeln!(
                        text,
                        "LOCATE COMP \"{name}\" SITE \"{ball}\";\nIOBUF PORT \"{name}\" IO_TYPE=LVCMOS33 PULLMODE={} \
                         DRIVE=8 SLEWRATE={};",
                        if pull_up { "UP" } else { "DOWN" },
                        if fast { "FAST" } else { "SLOW" },
                    )
                }
            };
        }
        for (pin, mhz) in [("oscillator", self.oscillator_mhz), ("ft_clk", self.chip.clock_mhz().into())] {
            let _ = match self.part.family {
                // The FIFO clock's pad feeds a global network directly, so the constraint names that.
                Family::Ice40 if pin == "ft_clk" => writeln!(text, "set_frequency core_ft_clk {mhz}"),
                Family::Ice40 => writeln!(text, "set_frequency {pin} {mhz}"),
                Family::Ecp5 => writeln!(text, "FREQUENCY PORT \"{pin}\" {mhz} MHZ;"),
            };
        }
        (if self.part.family == Family::Ice40 { "dvp_bridge.pcf" } else { "dvp_bridge.lpf" }, text)
    }
}

#[cfg(test)]
mod tests {
    use crate::Board;

    #[test]
    fn each_family_gets_its_own_syntax_and_the_fifo_flags_a_pull_up() {
        let (name, pcf) = Board::find("hx8k-breakout").unwrap().constraint_file();
        assert_eq!(name, "dvp_bridge.pcf");
        assert!(pcf.contains("\nset_io ft_clk G1\n") && pcf.contains("\nset_io -pullup yes ft_txe_n J1\n"));
        let (name, lpf) = Board::find("ulx3s-85f").unwrap().constraint_file();
        assert_eq!(name, "dvp_bridge.lpf");
        assert!(lpf.contains("LOCATE COMP \"sdram_clk\" SITE \"F19\";"));
        assert!(lpf.contains("\"ft_txe_n\" IO_TYPE=LVCMOS33 PULLMODE=UP"));
    }
}
