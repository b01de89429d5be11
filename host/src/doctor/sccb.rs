//! The control bus, and who answers on it.

use dvp_protocol::{
    command::Command,
    register::{Control, Status, pin, pins, probe},
};

use super::{Doctor, Trouble, fault};
use crate::{
    Error,
    bridge::Bridge,
    sensor::{
        Profile,
        power::{self, Powered},
    },
};

/// Half a period of the bus clock: a slower rise turns ones into zeros.
const SLOWEST_RISE_US: f64 = 2.5;
const PULL_UP: &str = "fit 4.7 kΩ from SIOD to the sensor's I/O supply";

/// A pin's level while the bridge holds these lines low.
fn level(bridge: &mut Bridge, held: u16, pin: u16) -> Result<bool, Error> {
    let settle = Command::Write(Control::Wait, 100);
    let hold = |held| Command::Write(Control::Pins, held);
    Ok(bridge.run(&[hold(held), settle, Command::Read(Status::Sense, 0), hold(0), settle])?[0] >> pin & 1 == 1)
}

/// How much later SIOD is high after being let go than if it had never been low.
fn rise_us(bridge: &mut Bridge) -> Result<f64, Error> {
    let mut high_cycles = |held| {
        let writes = [
            (Control::Pins, held),
            (Control::Wait, 200),
            (Control::Probe, pin::SIOD | probe::HIGH_TIME | probe::CLEAR),
            (Control::Pins, 0),
            (Control::Wait, 40),
            (Control::Probe, probe::STOP),
        ];
        let commands = writes.map(|(register, value)| Command::Write(register, value));
        bridge.run(&[&commands[..], &[Command::Read(Status::Probe, 0)]].concat()).map(|read| f64::from(read[0]))
    };
    Ok((high_cycles(0)? - high_cycles(pins::SIOD_LOW)?) * 1e6 / f64::from(bridge.identity().clock_hz))
}

fn scan(bridge: &mut Bridge) -> Result<Vec<String>, Error> {
    let addresses: Vec<u8> = (0x08..=0x77).collect();
    let answers = addresses.iter().zip(bridge.sccb_scan(&addresses)?);
    Ok(answers.filter(|(_, status)| status.acknowledged).map(|(address, _)| format!("{address:#04x}")).collect())
}

impl Doctor<'_> {
    pub(super) fn sensor(&mut self, bridge: &mut Bridge, wanted: Option<&Profile>) -> Result<Powered, Trouble> {
        self.check = "SCCB lines";
        if wanted.is_some_and(|profile| !profile.has_sccb()) {
            self.pass("not used, since something else sets the source up");
            return Ok(power::find(bridge, wanted, false)?);
        }
        if !level(bridge, 0, pin::SIOC)? {
            return fault(
                &["SIOC"],
                "SIOC stays low while the bridge drives it high",
                "look for a short from SIOC to ground",
            );
        }
        if !level(bridge, 0, pin::SIOD)? {
            let fix =
                format!("check the camera's power, look for a short from SIOD to ground, and {PULL_UP} if it has none");
            return fault(&["SIOD"], "SIOD stays low when the bridge lets it go", fix);
        }
        if level(bridge, pins::SIOD_LOW, pin::SIOD)? {
            return fault(
                &["SIOD"],
                "SIOD stays high while the bridge pulls it low",
                "look for a short from SIOD to a supply",
            );
        }
        let rise = rise_us(bridge)?;
        let slow = (rise > SLOWEST_RISE_US)
            .then(|| format!("SIOD takes {rise:.0} µs to rise, so it has no pull-up but the FPGA's weak one"));
        let found = match power::find(bridge, wanted, true) {
            Err(error @ Error::Bridge(_)) => return Err(error.into()),
            found => found,
        };
        if matches!(found, Err(Error::NoSensor { .. } | Error::SccbStuck)) || found.is_err() && slow.is_some() {
            self.blame_the_wires(bridge, wanted, slow.as_deref())?;
        }
        match slow {
            Some(slow) => self.note(format!("{slow}: {PULL_UP}")),
            None => self.pass("both rest high, and SIOD follows the bridge and rises quickly"),
        }
        self.identity(bridge, found)
    }

    fn blame_the_wires(
        &mut self,
        bridge: &mut Bridge,
        wanted: Option<&Profile>,
        slow: Option<&str>,
    ) -> Result<(), Trouble> {
        if level(bridge, pins::SIOC_LOW, pin::SIOC)? {
            return fault(
                &["SIOC"],
                "SIOC stays high while the bridge drives it low",
                "look for a short from SIOC to a supply",
            );
        }
        let swapped = power::find_with(bridge, wanted, true, pins::SCCB_SWAPPED);
        bridge.write(Control::Pins, 0)?;
        match (swapped, slow) {
            (Err(error @ Error::Bridge(_)), _) => Err(error.into()),
            (Ok(_), _) | (Err(Error::UnknownSensor { .. } | Error::WrongSensor { .. }), None) => {
                fault(&["SIOC", "SIOD"], "the sensor answers only with SIOC and SIOD swapped", "exchange the two wires")
            }
            (_, Some(slow)) => fault(&["SIOD"], slow, PULL_UP),
            _ => Ok(()),
        }
    }

    fn identity(&mut self, bridge: &mut Bridge, found: Result<Powered, Error>) -> Result<Powered, Trouble> {
        self.check = "addresses";
        let mut answering = Vec::new();
        if let Err(Error::NoSensor { .. }) = found {
            // Its reset level is not known.
            for reset in [pins::RESET, 0] {
                bridge
                    .run(&[Command::Write(Control::Pins, pins::XCLK | reset), Command::Write(Control::Wait, 20_000)])?;
                answering = scan(bridge)?;
                if !answering.is_empty() {
                    break;
                }
            }
        } else {
            answering = scan(bridge)?;
        }
        match (&answering[..], &found) {
            ([], Err(Error::NoSensor { .. })) => {
                let fix = "check the camera's power and ground, then its XCLK, RESET, PWDN, SIOC and SIOD wires";
                return fault(&[], "nothing answers at any address, with reset at either level", fix);
            }
            ([], _) => self.note("none acknowledges, which SCCB allows"),
            _ => self.pass(format!("{} acknowledges", answering.join(" and "))),
        }
        self.check = "sensor";
        if let Err(Error::NoSensor { .. }) = found {
            let cause =
                format!("something answers at {}, where the profiles look for no sensor", answering.join(" and "));
            return fault(&[], cause, "give its YAML profile or ArduCAM .cfg file with --sensor");
        }
        let powered = found?;
        let id = powered.id.map(|id| format!(", ID {id:#06x}")).unwrap_or_default();
        self.pass(format!("{}{id}, with XCLK at {:.1} MHz", powered.profile.name(), powered.xclk_hz / 1e6));
        Ok(powered)
    }
}
