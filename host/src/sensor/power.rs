//! Starts a sensor's clock, takes it through reset, and finds out which one it is.

use std::time::Duration;

use dvp_protocol::{
    command::Command,
    register::{Control, pins},
};

use super::{
    Profile,
    bus::Bus,
    registers::Register,
    schema::{Level, Power},
};
use crate::{
    Error,
    bridge::{Bridge, wait_commands},
};

/// A sensor that has its clock and is out of reset.
#[derive(Clone, Debug)]
pub struct Powered {
    pub profile: Profile,
    /// `Control::Pins` while it runs.
    pub pins: u16,
    pub xclk_hz: f64,
    pub id: Option<u32>,
}

/// `Control::Pins` for a running sensor.
pub fn running_pins(power: Power) -> u16 {
    let idle = |active, pin| if active == Level::Low { pin } else { 0 };
    pins::XCLK | idle(power.reset.unwrap_or(Level::Low), pins::RESET) | idle(power.pwdn, pins::PWDN)
}

/// The divider that gives the fastest XCLK up to the one wanted, and that XCLK.
fn xclk(bridge: &Bridge, power: Power) -> (u16, f64) {
    let half_clock = f64::from(bridge.identity().clock_hz) / 2.0;
    let divider = (half_clock / (power.xclk_mhz * 1.01e6)).ceil().clamp(1.0, 16.0);
    (divider as u16 - 1, half_clock / divider)
}

/// Starts XCLK and holds reset for `hold_ms`, if that is not 0.
fn power_up(bridge: &mut Bridge, power: Power, other_pins: u16) -> Result<(), Error> {
    let running = running_pins(power) | other_pins;
    let milliseconds = |time| wait_commands(Duration::from_secs_f64(time / 1e3));
    let mut commands = vec![Command::Write(Control::XclkDivider, xclk(bridge, power).0)];
    if power.hold_ms > 0.0 {
        commands.push(Command::Write(Control::Pins, running ^ pins::RESET));
        commands.extend(milliseconds(power.hold_ms));
    }
    commands.push(Command::Write(Control::Pins, running));
    commands.extend(milliseconds(power.wake_ms));
    bridge.run(&commands)?;
    Ok(())
}

/// What a profile's ID field reads as, or nothing if no sensor answers.
fn read_id(bridge: &mut Bridge, profile: &Profile) -> Result<Option<u32>, Error> {
    let mut shadow = Default::default();
    let mut bus = Bus::new(bridge, &profile.registers, &mut shadow);
    let Some(id) = &profile.document.id else {
        let first = [0, 1, 0x0A, 0x0B].map(|address| Register { bank: None, address });
        let answered = bus.read(&first)?.iter().any(|&value| value != profile.registers.full_mask());
        return Ok((answered || bus.acknowledged()).then_some(0));
    };
    let field = profile.field(&id.field)?;
    let mut value = bus.read_field(&field)?;
    if value != field.max() && !id.values.contains(&value) {
        // Linux reads an OV5620's ID twice, and trusts the second.
        value = bus.read_field(&field)?;
    }
    Ok((value != field.max() || bus.acknowledged()).then_some(value))
}

/// Powers the sensor of `wanted`, or whichever built-in one answers. Without `reset`, one that runs is left as it is.
pub fn find(bridge: &mut Bridge, wanted: Option<&Profile>, reset: bool) -> Result<Powered, Error> {
    find_with(bridge, wanted, reset, 0)
}

/// The same, with these further bits in `Control::Pins`.
pub fn find_with(
    bridge: &mut Bridge,
    wanted: Option<&Profile>,
    reset: bool,
    other_pins: u16,
) -> Result<Powered, Error> {
    let powered = |bridge: &mut Bridge, profile: &Profile, power, id| {
        Ok(Powered { profile: profile.clone(), pins: running_pins(power), xclk_hz: xclk(bridge, power).1, id })
    };
    if let Some(profile) = wanted.filter(|profile| !profile.has_sccb()) {
        power_up(bridge, Power { hold_ms: 0.0, wake_ms: 0.0, ..profile.power() }, other_pins)?;
        return powered(bridge, profile, profile.power(), None);
    }
    let built_in = || Profile::built_in().iter().filter(|profile| profile.has_sccb()).collect();
    let candidates: Vec<&Profile> = wanted.map_or_else(built_in, |profile| vec![profile]);
    let mut strangers = Vec::new();
    for attempt in (!reset).then_some(None).into_iter().chain(attempts(wanted).into_iter().map(Some)) {
        attempt.map(|power| power_up(bridge, power, other_pins)).transpose()?;
        bridge.sccb_recover()?;
        for &profile in &candidates {
            let Some(id) = read_id(bridge, profile)? else { continue };
            let known = profile.document.id.as_ref().map(|known| known.values.contains(&id));
            if known == Some(false) {
                strangers.push((profile.registers.sccb.address, id));
                continue;
            }
            let own =
                Power { reset: profile.power().reset.or(attempt.and_then(|tried| tried.reset)), ..profile.power() };
            if attempt.is_some_and(|tried| tried.reset != own.reset || tried.wake_ms < own.wake_ms) {
                power_up(bridge, own, other_pins)?;
            }
            return powered(bridge, profile, own, known.and(Some(id)));
        }
        if !strangers.is_empty() {
            break;
        }
    }
    // A sensor with banks reads as zeros until the right one is chosen.
    Err(match (strangers.iter().find(|(_, id)| *id != 0).or(strangers.first()), wanted) {
        (Some(&(address, id)), None) => Error::UnknownSensor { address, id },
        (Some(&(address, id)), Some(profile)) => Error::WrongSensor { address, id, expected: profile.name().into() },
        (None, _) => {
            let mut addresses: Vec<_> = candidates.iter().map(|profile| profile.registers.sccb.address).collect();
            addresses.dedup();
            Error::NoSensor { addresses }
        }
    })
}

/// The power-up sequences to try, in order.
fn attempts(wanted: Option<&Profile>) -> Vec<Power> {
    let at = |level, power| Power { reset: Some(level), ..power };
    let quick = Power { hold_ms: 3.0, wake_ms: 3.0, ..Power::default() };
    match wanted.map(Profile::power) {
        Some(power) if power.reset.is_some() => vec![power],
        Some(power) => vec![at(Level::Low, power), at(Level::High, power)],
        None => vec![at(Level::Low, quick), at(Level::High, quick), at(Level::Low, Power::default())],
    }
}
