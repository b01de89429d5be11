//! A sensor that has been set up behind a bridge, and all that is done to it.

mod discover;
mod run;

use std::time::Duration;

use dvp_protocol::{
    command::Command,
    register::{Control, Status, pins},
};

use super::{
    Prepared,
    framing::{self, Framing},
    measure::Meter,
};
use crate::{
    Config, Controls, Error,
    bridge::{Bridge, wait_commands},
    sensor::{
        Profile, Setup,
        bus::{Bus, Shadow},
        plan::{MAX_SLAVE_COUNT, Plan},
        power::{self, Powered},
        registers::Step,
        schema::FrameStart,
    },
};

/// The low bits of a frame's timestamp at this reading of the bridge's time.
fn as_timestamp(time: u32) -> u32 {
    time.wrapping_add(1 << 16)
}

pub struct Session {
    pub bridge: Bridge,
    pub config: Config,
    pub prepared: Prepared,
    pub warnings: Vec<String>,
    pub compressed: bool,
    /// `Control::Pins` at rest.
    pins: u16,
    xclk_hz: f64,
    clock_scale: f64,
    shadow: Shadow,
    /// What the profile's witness field read as after the set-up.
    witness: Option<u32>,
    /// What the bridge counted in a frame, where the profile cannot say.
    measured: Option<(usize, usize)>,
}

impl Session {
    /// Finds the sensor, writes its registers and learns its signals.
    pub fn open(mut bridge: Bridge, config: &Config, wanted: Option<&Profile>) -> Result<Self, Error> {
        let powered = power::find(&mut bridge, wanted, true)?;
        let mut session = Self::new(bridge, config, &powered)?;
        session.configure()?;
        session.find_signals()?;
        Ok(session)
    }

    pub fn new(bridge: Bridge, config: &Config, powered: &Powered) -> Result<Self, Error> {
        let prepared = Prepared::new(&powered.profile, config)?;
        let (pins, xclk_hz, warnings) = (powered.pins, powered.xclk_hz, powered.profile.warnings.clone());
        let clock_scale = xclk_hz / (powered.profile.power().xclk_mhz * 1e6);
        let config = config.clone();
        let mut session = Self {
            bridge,
            config,
            prepared,
            warnings,
            compressed: false,
            pins,
            xclk_hz,
            clock_scale,
            shadow: Shadow::default(),
            witness: None,
            measured: None,
        };
        session.prepared.plan = session.plan(&session.prepared.controls)?;
        Ok(session)
    }

    pub fn bus(&mut self) -> Bus<'_> {
        Bus::new(&mut self.bridge, &self.prepared.setup.profile.registers, &mut self.shadow)
    }

    /// A user's own writes, which may do anything to the other registers.
    pub fn write(&mut self, steps: &[Step]) -> Result<(), Error> {
        self.bus().run(steps)?;
        self.shadow.clear();
        Ok(())
    }

    pub fn meter(&mut self) -> Meter<'_> {
        Meter { patience: self.prepared.patience(&self.bridge), bridge: &mut self.bridge }
    }

    pub fn plan(&self, controls: &Controls) -> Result<Plan, Error> {
        let plan = Plan::new(&self.prepared.setup, controls, self.clock_scale)?;
        self.prepared.check(&self.config, &plan)?;
        self.pin_commands(&plan)?;
        if plan.size.is_none() && self.measured.is_some() {
            Framing::new(&self.prepared.setup, &self.config, &self.prepared.signals, &plan, self.measured)?;
        }
        Ok(plan)
    }

    /// Writes every register.
    pub fn configure(&mut self) -> Result<(), Error> {
        if self.working_pins() != self.pins {
            self.bridge.write(Control::Pins, self.pins)?;
        }
        self.shadow.clear();
        let (steps, pins) = (self.prepared.steps()?, self.pin_commands(&self.prepared.plan)?);
        self.bus().run_timed(&steps, &pins)?;
        self.witness = self.read_witness()?;
        Ok(())
    }

    fn read_witness(&mut self) -> Result<Option<u32>, Error> {
        let profile = &self.prepared.setup.profile;
        let field = profile.document.witness.as_ref().map(|name| profile.field(name)).transpose()?;
        field.map(|field| self.bus().read_field(&field)).transpose()
    }

    /// Whether the sensor answers, but has lost what was written to it.
    pub fn sensor_has_reset(&mut self) -> Result<bool, Error> {
        let silence = u32::from(self.prepared.setup.profile.registers.full_mask());
        Ok(self.read_witness()?.is_some_and(|now| Some(now) != self.witness && now != silence))
    }

    /// `Control::Pins` once the registers have given the pins their second uses.
    fn working_pins(&self) -> u16 {
        match self.prepared.setup.frame_start() {
            FrameStart::Slave => pins::XCLK | pins::SLAVE,
            FrameStart::FrexOnPwdn => pins::XCLK,
            _ if framing::strobe_drives_frex(&self.prepared.setup, &self.config) => self.pins | pins::STROBE_TO_FREX,
            _ => self.pins,
        }
    }

    fn pin_commands(&self, plan: &Plan) -> Result<Vec<Command>, Error> {
        let setup = &self.prepared.setup;
        let mut commands = framing::trigger_commands(setup, &self.config, plan)?.to_vec();
        if setup.frame_start() == FrameStart::Slave {
            let timing = plan.timing.ok_or_else(|| Error::Invalid("slave mode needs the profile's `total`".into()))?;
            let cycles = (timing.line_seconds() * self.xclk_hz - 1e-6).ceil();
            let counts = [
                ("slave line", cycles, Control::SlaveLine),
                ("slave frame", timing.frame_lines.into(), Control::SlaveFrame),
            ];
            for (control, value, register) in counts {
                if !(3.0..=MAX_SLAVE_COUNT.into()).contains(&value) {
                    return Err(Error::OutOfRange { control, value, min: 3.0, max: MAX_SLAVE_COUNT.into(), unit: "" });
                }
                commands.push(Command::Write(register, value as u16 - 1));
            }
        }
        commands.push(Command::Write(Control::Pins, self.working_pins()));
        Ok(commands)
    }

    pub fn write_signals(&mut self, without: u16) -> Result<(), Error> {
        let Prepared { signals, plan, .. } = &self.prepared;
        let mut commands = framing::hsync_commands(signals, plan)?;
        commands.push(Command::Write(Control::Signals, framing::signal_bits(signals, plan.format) & !without));
        self.bridge.run(&commands)?;
        Ok(())
    }

    /// Writes what differs from the plan in force, and gives the time after which a frame has begun with all of it.
    pub fn apply(&mut self, controls: Controls, plan: Plan) -> Result<u32, Error> {
        let (steps, pins) = (plan.steps_since(Some(&self.prepared.plan)), self.pin_commands(&plan)?);
        let (ended, lead_before) = (self.bus().run_timed(&steps, &pins)?, self.prepared.lead_time());
        (self.prepared.controls, self.prepared.plan) = (controls, plan);
        Ok(as_timestamp(ended).wrapping_add(lead_before.max(self.prepared.lead_time()).as_micros() as u32))
    }

    pub fn time(&mut self) -> Result<u32, Error> {
        Ok(as_timestamp(self.bridge.read(Status::Time)?))
    }

    /// A software trigger. In a snapshot it also times the exposure, and marks its start.
    pub fn trigger(&mut self) -> Result<(), Error> {
        let Prepared { setup, plan, .. } = &self.prepared;
        let mut commands = vec![Command::Write(Control::SoftTrigger, 0)];
        if framing::is_snapshot(setup) && !framing::strobe_drives_frex(setup, &self.config) {
            let (frex, hold) = match setup.frame_start() {
                FrameStart::FrexOnPwdn => (pins::PWDN, pins::RESET),
                _ => (pins::FREX, pins::EXPST),
            };
            let rest = self.working_pins();
            let level = |high| Command::Write(Control::Pins, rest | high);
            // The array is held in reset for a few lines, then exposes until FREX falls.
            let precharge = Duration::from_secs_f64(plan.timing.map_or(1e-3, |timing| 4.0 * timing.line_seconds()));
            let exposure = Duration::from_micros(plan.settings.exposure_us.unwrap_or(0.0) as u64);
            commands.splice(
                0..0,
                [level(hold), level(hold | frex)].into_iter().chain(wait_commands(precharge)).chain([level(frex)]),
            );
            commands.extend(wait_commands(exposure));
            commands.push(level(0));
        }
        self.bridge.run(&commands)?;
        Ok(())
    }

    /// By the sensor's register if it has one, which keeps the others, or else by the power-down pin.
    pub fn standby(&mut self, asleep: bool) -> Result<(), Error> {
        let Setup { profile, layer, .. } = &self.prepared.setup;
        let wake = Duration::from_secs_f64(profile.power().wake_ms / 1e3);
        match layer.controls.standby.as_ref().map(|name| profile.switch(name)).transpose()? {
            Some((field, inverted)) => {
                self.bus().run(&field.store(if asleep != inverted { field.max() } else { 0 }))?
            }
            None => {
                self.bridge.write(Control::Pins, if asleep { self.pins ^ pins::PWDN } else { self.working_pins() })?
            }
        }
        Ok(self.bridge.wait(if asleep { Duration::ZERO } else { wake })?)
    }
}
