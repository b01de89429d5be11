//! A sensor that has been set up behind a bridge, and all that is done to it.

use std::time::{Duration, SystemTime};

use dvp_protocol::{
    command::Command,
    register::{Control, Status, capture, pins, probe, signals},
};

use super::{
    collector::Description,
    framing::{self, Framing},
    measure::Meter,
};
use crate::{
    Compress, Config, Controls, Edge, Error, FrameInfo, Pclk, PixelFormat, Polarity, Restart, Signals, SyncStyle,
    bridge::{Bridge, Identity, wait_commands},
    sensor::{
        Profile, Setup,
        bus::{Bus, Shadow},
        plan::{MAX_SLAVE_COUNT, Plan},
        power::{self, Powered},
        rates::{Capacity, Demand},
        registers::Step,
        schema::{FrameStart, Pixels},
        setup::Timing,
    },
    stream::Layout,
};

/// The frame period that is allowed for when the profile gives none.
const SLOWEST_FRAME: Duration = Duration::from_millis(500);
/// What a real host may lose to other work, on top of the frames' own time.
const HOST_DELAYS: Duration = Duration::from_secs(3);
/// A clock within this share of the profile's is taken to be the profile's.
const CLOCK_TOLERANCE: f64 = 0.03;

/// A choice from a profile that has passed every check that needs no board.
#[derive(Clone, Debug)]
#[allow(missing_docs)]
pub struct Prepared {
    pub setup: Setup,
    pub controls: Controls,
    pub plan: Plan,
    pub signals: Signals,
}

impl Prepared {
    /// Chooses from the profile, and checks the choice.
    pub fn new(profile: &Profile, config: &Config) -> Result<Self, Error> {
        let setup = profile.select(config.mode.as_deref(), config.format.as_deref(), &config.variants)?;
        let controls = config.controls.after(&Controls::default())?;
        let plan = Plan::new(&setup, &controls, 1.0)?;
        let mut signals = config.signals.or(&setup.layer.signals);
        // Drivers disagree on polarities, so they are measured wherever the signals show them beyond doubt.
        if plan.format != PixelFormat::Jpeg && matches!(signals.sync, None | Some(SyncStyle::Href)) {
            (signals.vsync, signals.href) = (config.signals.vsync, config.signals.href);
        }
        let prepared = Self { setup, controls, plan, signals };
        prepared.check(config, &prepared.plan)?;
        Ok(prepared)
    }

    fn check(&self, config: &Config, plan: &Plan) -> Result<(), Error> {
        framing::check_signals(&self.signals, &self.setup, plan)?;
        framing::hsync_commands(&self.signals, plan)?;
        framing::trigger_commands(&self.setup, config, plan)?;
        if plan.format == PixelFormat::Jpeg && config.compress == Compress::On {
            return Err(Error::Invalid("JPEG is compressed already: leave compression off or on auto".into()));
        }
        if plan.size.is_some() {
            Framing::new(&self.setup, config, &self.signals, plan, None)?;
        }
        Ok(())
    }

    /// Every write from reset to the first frame.
    pub fn steps(&self) -> Result<Vec<Step>, Error> {
        Ok([self.setup.steps()?, self.plan.steps_since(None)].concat())
    }

    /// The longest that one frame is expected to take.
    pub fn frame_time(&self) -> Duration {
        let snapshot = self.plan.settings.exposure_us.filter(|_| framing::is_snapshot(&self.setup));
        let scan = self.plan.timing.map_or(SLOWEST_FRAME, |timing| Duration::from_secs_f64(1.0 / timing.fps()));
        scan + Duration::from_micros(snapshot.unwrap_or(0.0) as u64)
    }

    /// How long before a frame's timestamp the sensor may have taken up its registers: all of the blanking.
    pub fn lead_time(&self) -> Duration {
        let blank = self.plan.timing.zip(self.plan.size).map(|(timing, (_, lines))| {
            f64::from(
                timing.frame_lines.saturating_sub(self.setup.layer.size.map_or(lines as u32, |size| size.1.into())),
            ) * timing.line_seconds()
        });
        Duration::from_secs_f64(blank.unwrap_or(0.005))
    }

    /// How long to wait for a frame by default. It allows for a clock that is slower than the profile's.
    pub fn patience(&self, bridge: &Bridge) -> Duration {
        let frames = (12 * self.frame_time()).min(Duration::from_secs(1) + 4 * self.frame_time());
        frames + if bridge.info().simulated { Duration::from_millis(20) } else { HOST_DELAYS }
    }
}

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

    /// Settles each `auto` among the signals, and the sensor's real speed.
    fn find_signals(&mut self) -> Result<(), Error> {
        let (wanted, frame_time) = (self.prepared.signals, self.prepared.frame_time());
        self.write_signals(signals::GATED)?;
        let pclk_hz = (wanted.pclk != Some(Pclk::Gated)).then(|| self.meter().running_pclk_hz()).transpose()?;
        let is_auto = |polarity| matches!(polarity, None | Some(Polarity::Auto));
        if wanted.sync != Some(SyncStyle::Itu656) && (is_auto(wanted.vsync) || is_auto(wanted.href)) {
            let found = if wanted.sync == Some(SyncStyle::Hsync) {
                let stated = self.prepared.plan.timing.map(|_| frame_time);
                self.meter().pulse_polarities(stated)?
            } else {
                self.meter().polarities()?
            };
            let settle = |wanted, low| {
                if is_auto(wanted) { Some(if low { Polarity::Low } else { Polarity::High }) } else { wanted }
            };
            let signals = &mut self.prepared.signals;
            (signals.vsync, signals.href) =
                (settle(wanted.vsync, found.vsync_low), settle(wanted.href, found.href_low));
        }
        if matches!(wanted.edge, None | Some(Edge::Auto)) {
            // A tie leaves the profile's edge.
            let first = self.prepared.setup.layer.signals.edge == Some(Edge::Falling);
            let edge = |falling| Some(if falling { Edge::Falling } else { Edge::Rising });
            self.prepared.signals.edge = edge(first);
            self.write_signals(signals::GATED)?;
            self.prepared.signals.edge = edge(first != self.meter().edge_votes(frame_time)?.is_wrong());
        }
        self.write_signals(0)?;
        self.find_speed(pclk_hz)
    }

    /// Modules with their own oscillator, and clock trees that no datasheet gives, run at another rate than the profile's.
    fn find_speed(&mut self, pclk_hz: Option<f64>) -> Result<(), Error> {
        let Prepared { setup, plan, signals, .. } = &self.prepared;
        let Some(timing) = plan.timing.filter(|_| setup.frame_start() == FrameStart::Free) else { return Ok(()) };
        let near = |ratio: f64| (ratio - 1.0).abs() < CLOCK_TOLERANCE;
        if pclk_hz
            .zip(plan.format.samples_per_pixel())
            .is_some_and(|(hz, each)| near(hz / each as f64 / timing.pixel_hz))
        {
            return Ok(());
        }
        let fields = if signals.interlaced == Some(true) { 2.0 } else { 1.0 };
        let fps = 1.0 / (self.meter().frame_period()?.as_secs_f64().max(1e-6) * fields);
        if !near(fps / timing.fps()) {
            let expected = timing.fps();
            self.warnings.push(format!(
                "the sensor runs at {fps:.2} frames/s where its profile gives {expected:.2}; times follow the sensor"
            ));
            self.clock_scale *= fps / expected;
            let controls = self.prepared.controls.clone();
            self.apply(controls.clone(), self.plan(&controls)?)?;
        }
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

    /// Sets the bridge up for a run, and says what the run will be. `Bridge::start` takes the last two.
    pub fn describe(&mut self, restart: Option<Restart>) -> Result<(Description, Layout, u16), Error> {
        let Prepared { signals, plan, .. } = &self.prepared;
        let (hsync, unknown) =
            (signals.sync == Some(SyncStyle::Hsync), plan.size.is_none() && plan.format != PixelFormat::Jpeg);
        if hsync {
            self.write_signals(0)?;
        }
        self.measured = (hsync || unknown).then(|| self.meter().size()).transpose()?;
        let Prepared { setup, signals, plan, .. } = &self.prepared;
        let framing = Framing::new(setup, &self.config, signals, plan, self.measured)?;
        self.compressed = self.choose_compression(&framing)?;
        let watch = [Command::Write(Control::Probe, probe::STOP | probe::CLEAR), Command::Read(Status::Time, 0)];
        let time = as_timestamp(self.bridge.run(&[&framing.crop[..], &watch].concat())?[0]);
        let unix_time_us = SystemTime::UNIX_EPOCH.elapsed().map_or(0, |since| since.as_micros() as u64);
        let Prepared { setup, signals, plan, .. } = &self.prepared;
        let mut info = FrameInfo::new(framing.size.0, framing.size.1, setup.bits(), framing.format);
        (info.sensor, info.settings) = (setup.profile.name().into(), plan.settings.clone());
        info.black_level = setup.layer.black_level.unwrap_or(0).min(info.white_level() - 1);
        let latency = if framing::is_snapshot(setup) { 0 } else { setup.layer.latency.unwrap_or(1) };
        let skip = match restart {
            // Each frame that is taken costs a trigger, so none is thrown away.
            _ if framing.capture & capture::TRIGGERED != 0 => {
                self.config.skip.filter(|_| restart.is_none()).unwrap_or(0)
            }
            Some(Restart::Reshaped) => latency,
            _ => self.config.skip.or(setup.layer.skip).unwrap_or(0),
        };
        // Exposure reaches the frames later than its write, and no frame may claim one that it has not had.
        let exposed = plan.settings.exposure_us.or(plan.settings.gain).is_some();
        if exposed && skip <= latency {
            self.bridge.wait(self.prepared.frame_time() * (latency - skip) + self.prepared.lead_time())?;
        }
        let description = Description {
            info,
            skip,
            latency,
            interlaced: signals.interlaced == Some(true),
            narrow_green: setup.layer.pixels == Some(Pixels::Rgb555From565),
            restart,
            time,
            unix_time_us,
        };
        let lanes = capture::FAR_EVEN | capture::FAR_ODD;
        Ok((
            description,
            framing.layout,
            if self.compressed { framing.capture | capture::COMPRESS } else { framing.capture & !lanes },
        ))
    }

    fn choose_compression(&mut self, framing: &Framing) -> Result<bool, Error> {
        let Identity { compressor, buffer_bytes, .. } = self.bridge.identity();
        let capacity =
            Capacity { link_mb_per_s: self.bridge.nominal_mb_per_s(), buffer_bytes: buffer_bytes.into(), compressor };
        if self.config.compress == Compress::On && !compressor {
            return Err(Error::Invalid(
                "this bitstream has no compressor: build one with it, or leave compression on auto".into(),
            ));
        }
        let Some(demand) = self.demand(framing)? else { return Ok(self.config.compress == Compress::On) };
        let compressed = match self.config.compress {
            Compress::Auto => demand.wants_compression(capacity),
            choice => choice == Compress::On,
        };
        let divides = |further: u32| {
            let divider = Some(further * self.prepared.controls.divider.unwrap_or(1));
            Plan::new(&self.prepared.setup, &Controls { divider, ..Controls::default() }, 1.0).ok().and(divider)
        };
        let warning = demand.warning(capacity, compressed, self.prepared.setup.bits(), divides);
        self.warnings.extend(warning.filter(|warning| !self.warnings.contains(warning)));
        Ok(compressed)
    }

    fn demand(&mut self, framing: &Framing) -> Result<Option<Demand>, Error> {
        let Layout::Lines { size, .. } = framing.layout else { return Ok(None) };
        let (bits, lines) = (self.prepared.setup.bits(), framing.size.1);
        if let Some(timing) = self.prepared.plan.timing {
            // A scaler spreads its fewer lines over those that the array scans.
            let Prepared { setup, controls, plan, .. } = &self.prepared;
            let scanned = controls.window.map(|window| window.height).or(setup.layer.size.map(|size| size.1.into()));
            let spread = scanned.zip(plan.size).map_or(lines, |(scanned, sent)| lines * scanned / sent.1);
            return Ok(Some(Demand::new((size.0, lines), spread, framing.format, bits, timing)));
        }
        if self.prepared.setup.frame_start() != FrameStart::Free {
            return Ok(None);
        }
        // With no stated timing, lines are taken to fill nine tenths of the measured frame.
        let pixel_hz = 10.0 * size.1 as f64 / self.meter().frame_period()?.as_secs_f64().max(1e-6);
        let timing = Timing { pixel_hz, line_pixels: 9, frame_lines: (size.1 * 10).div_ceil(9) as u32 };
        Ok(Some(Demand::new(size, size.1, framing.format, bits, timing)))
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
