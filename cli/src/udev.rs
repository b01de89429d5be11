//! `dvp udev`

use std::process::ExitCode;

use dvp::usb::{Chip, FTDI};

/// Gives access to whoever is logged in at the machine, and to the `plugdev` group.
pub fn rule(chip: Chip) -> String {
    let device = format!(r#"ATTR{{idVendor}}=="{FTDI:04x}", ATTR{{idProduct}}=="{:04x}""#, chip.product());
    format!(r#"SUBSYSTEM=="usb", {device}, MODE="0660", GROUP="plugdev", TAG+="uaccess""#)
}

pub fn run() -> anyhow::Result<ExitCode> {
    println!("# Save as /etc/udev/rules.d/70-dvp.rules, and plug the device in again.");
    for chip in Chip::ALL {
        println!("# {chip}\n{}", rule(chip));
    }
    Ok(ExitCode::SUCCESS)
}
