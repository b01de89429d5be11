//! ECP5 primitives.

use std::fmt::Write;

use dvp_constraints::Board;

use super::pads::{DELAY_STEP_PS, Pad};
use super::pll::{self, NoPllSetting};

pub fn clocks(board: &Board, clock_mhz: f64) -> Result<String, NoPllSetting> {
    // Dividing by 5 puts the VCO at 480 MHz, within its 400 to 800. The least comparison frequency is ecppll's.
    let (divider, multiplier) = pll::dividers(board.oscillator_mhz, clock_mhz, 5, 3.125)?;
    // The loop closes inside, through CLKOP, so the multiplier is split between that output's divider and the feedback's.
    let primary = (2..=multiplier).find(|factor| multiplier % factor == 0).unwrap_or(multiplier);
    let mut text = format!(
        "    wire pll_feedback;\n    \
         (* ICP_CURRENT=\"12\", LPF_RESISTOR=\"8\", MFG_ENABLE_FILTEROPAMP=\"1\", MFG_GMCREF_SEL=\"2\" *)\n    \
         EHXPLLL #(.CLKI_DIV({divider}), .CLKFB_DIV({}), .FEEDBK_PATH(\"INT_OP\"),\n        \
         .CLKOP_ENABLE(\"ENABLED\"), .CLKOP_DIV({primary}), .CLKOP_CPHASE({}),\n        \
         .CLKOS_ENABLE(\"ENABLED\"), .CLKOS_DIV(5), .CLKOS_CPHASE(4))\n        \
         pll(.CLKI(oscillator), .CLKFB(pll_feedback), .CLKINTFB(pll_feedback), .CLKOS(core_clk), .RST(1'b0), .STDBY(1'b0),\n        \
         .PHASESEL0(1'b0), .PHASESEL1(1'b0), .PHASEDIR(1'b1), .PHASESTEP(1'b1), .PHASELOADREG(1'b1), .PLLWAKESYNC(1'b0),\n        \
         .ENCLKOP(1'b0));\n    \
         assign core_ft_clk = ft_clk;\n",
        multiplier / primary,
        primary - 1,
    );
    if board.has_sdram() {
        text += "    ODDRX1F out_sdram_clk(.D0(1'b0), .D1(1'b1), .SCLK(core_clk), .RST(1'b0), .Q(sdram_clk));\n";
    }
    Ok(text)
}

/// A chain of cells, each driving a wire of its own.
struct Chain<'a> {
    text: &'a mut String,
    pin: &'a str,
    signal: String,
}

impl Chain<'_> {
    /// `cell` is given the input and the output wire.
    fn through(&mut self, name: &str, primitive: &str, ports: impl Fn(&str, &str) -> String) {
        let wire = format!("{}_{name}", self.pin);
        let _ = writeln!(
            self.text,
            "    wire {wire};\n    (* keep *) {primitive} {name}_{}({});",
            self.pin,
            ports(&self.signal, &wire)
        );
        self.signal = wire;
    }

    fn register(&mut self, name: &str, primitive: &str, clock: Option<&str>) {
        let Some(clock) = clock else { return };
        let reset = if primitive.ends_with("BX") { "PD" } else { "CD" };
        self.through(name, primitive, |d, q| format!(".D({d}), .SP(1'b1), .SCLK({clock}), .{reset}(1'b0), .Q({q})"));
    }

    fn delay(&mut self, name: &str, picoseconds: u32) {
        let steps = picoseconds / DELAY_STEP_PS;
        if steps > 0 {
            let primitive = format!("DELAYG #(.DEL_MODE(\"USER_DEFINED\"), .DEL_VALUE({steps}))");
            self.through(name, &primitive, |a, z| format!(".A({a}), .Z({z})"));
        }
    }
}

pub fn pad(pad: &Pad) -> String {
    let (pin, mut text) = (pad.pin, String::new());
    let mut chain = Chain { text: &mut text, pin, signal: String::new() };
    let output = pad.output.clone().map(|output| {
        chain.signal = output;
        chain.register("out", if pad.idles_high { "OFS1P3BX" } else { "OFS1P3DX" }, pad.clock);
        chain.delay("late", pad.output_delay_ps);
        chain.signal.clone()
    });
    chain.signal = pin.into();
    match (output, pad.enable) {
        (Some(output), Some(enable)) => {
            chain.signal = format!("~{enable}");
            chain.register("float", "OFS1P3BX", pad.clock);
            chain.through("pad", "BB", |float, level| format!(".B({pin}), .I({output}), .T({float}), .O({level})"));
        }
        (Some(output), None) => drop(writeln!(chain.text, "    assign {pin} = {output};")),
        (None, _) => {}
    }
    if let Some(input) = &pad.input {
        chain.delay("held", pad.input_delay_ps);
        chain.register("in", "IFS1P3DX", pad.clock.filter(|_| pad.registers_input));
        let _ = writeln!(chain.text, "    assign {input} = {};", chain.signal);
    }
    text
}
