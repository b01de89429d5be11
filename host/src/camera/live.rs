//! A capture from a board: waiting for frames, changing settings, and coming back from faults.

use std::time::{Duration, Instant};

use super::{
    collector::{Collector, Note},
    device::Port,
    framing,
    prepared::Prepared,
    session::Session,
};
use crate::{
    Config, Controls, Error, Event, LossCause, Restart, Trigger,
    bridge::{BridgeError, Deadline},
    link::LinkError,
    recording::Recorder,
    sensor::Profile,
    stream::Message,
    usb::UsbError,
};

const POLL: Duration = Duration::from_millis(20);
const RECONNECT_POLL: Duration = Duration::from_millis(200);
/// A host that has not looked for this long was busy or suspended, which is not the camera's fault.
const AWAY: Duration = Duration::from_secs(2);
/// This many frames in a row of one wrong size are not a passing fault.
const WRONG_SIZES: u32 = 3;

pub struct Live {
    port: Port,
    /// `None` while the device is unplugged.
    session: Option<Session>,
    pub warnings: Vec<String>,
    pub compressed: bool,
    earlier_bytes: u64,
    asleep: bool,
    watch: Watch,
    /// When the latest trigger was sent, on the device's clock.
    triggered_at: Option<Duration>,
    /// Triggers whose frames are still to come.
    pending: u32,
}

/// What has happened since the last whole frame.
#[derive(Default)]
struct Watch {
    deadline: Option<Deadline>,
    looked: Option<Instant>,
    extended: bool,
    cause: Option<LossCause>,
    repeats: u32,
}

fn unplugged() -> Error {
    BridgeError::Usb(UsbError::Unplugged).into()
}

fn is_unplugged(error: &Error) -> bool {
    use BridgeError::{Link, Usb};
    matches!(error, Error::Bridge(Usb(UsbError::Unplugged) | Link(LinkError::Usb(UsbError::Unplugged))))
}

impl Live {
    pub fn open(mut port: Port, config: &Config, collector: &mut Collector) -> Result<Self, Error> {
        let wanted = Profile::named(config.sensor.as_deref())?;
        if let Some(profile) = &wanted {
            Prepared::new(profile, config)?;
        }
        let session = Some(Session::open(port.connect(config)?, config, wanted.as_ref())?);
        let (warnings, watch) = Default::default();
        let mut live = Self {
            port,
            session,
            warnings,
            compressed: false,
            earlier_bytes: 0,
            asleep: false,
            watch,
            triggered_at: None,
            pending: 0,
        };
        live.start(None, collector)?;
        Ok(live)
    }

    pub fn session(&mut self) -> Result<&mut Session, Error> {
        self.session.as_mut().ok_or_else(unplugged)
    }

    pub fn bytes(&self) -> u64 {
        self.earlier_bytes + self.session.as_ref().map_or(0, |session| session.bridge.bytes_received())
    }

    fn note(&mut self, note: Note, collector: &mut Collector) -> Result<(), Error> {
        let bytes = serde_json::to_vec(&note).map_err(|error| Error::Invalid(error.to_string()))?;
        let bridge = &mut self.session()?.bridge;
        // A replay meets these before the note, too.
        while let Some(message) = bridge.arrived() {
            collector.message(message);
        }
        bridge.note(&bytes)?;
        collector.note(note);
        Ok(())
    }

    fn start(&mut self, restart: Option<Restart>, collector: &mut Collector) -> Result<(), Error> {
        let session = self.session()?;
        let (description, layout, capture) = session.describe(restart)?;
        // Made last, so that a capture which never starts leaves no file and replaces none.
        if let Some(path) = session.config.record.as_ref().filter(|_| restart.is_none()) {
            session.bridge.record(Recorder::create(path, session.config.replace_record)?);
        }
        (self.warnings, self.compressed) = (session.warnings.clone(), session.compressed);
        (self.watch, self.triggered_at, self.pending) = Default::default();
        self.note(Note::Start(Box::new(description)), collector)?;
        Ok(self.session()?.bridge.start(layout, capture)?)
    }

    /// Ends the run, and keeps the frames that arrived before its end.
    fn stop(&mut self, collector: &mut Collector) -> Result<(), Error> {
        let bridge = &mut self.session()?.bridge;
        bridge.stop()?;
        while let Some(message) = bridge.arrived() {
            collector.message(message);
        }
        Ok(())
    }

    pub fn close(&mut self) -> Result<(), Error> {
        match self.session.take().map(|mut session| session.bridge.stop()) {
            // After a stop, dropping the bridge ends the capture.
            None | Some(Ok(()) | Err(BridgeError::Interrupted)) => Ok(()),
            Some(Err(error)) => Err(error.into()),
        }
    }

    pub fn set(&mut self, changes: &Controls, collector: &mut Collector) -> Result<(), Error> {
        let asleep = self.asleep;
        let session = self.session()?;
        let controls = changes.after(&session.prepared.controls)?;
        let (plan, before) = (session.plan(&controls)?, &session.prepared.plan);
        let shape = |plan: &crate::sensor::plan::Plan| {
            (plan.size, plan.settings.window, plan.settings.crop, plan.settings.mirror, plan.settings.flip)
        };
        if asleep || plan == *before {
            return session.apply(controls, plan).map(drop);
        }
        if shape(&plan) != shape(before) {
            self.stop(collector)?;
            self.session()?.apply(controls, plan)?;
            return self.start(Some(Restart::Reshaped), collector);
        }
        let changing = Note::Changing { time: session.time()?, settings: plan.settings.clone() };
        self.note(changing, collector)?;
        let time = self.session()?.apply(controls, plan)?;
        self.watch = Watch::default();
        self.note(Note::Changed { time }, collector)
    }

    pub fn trigger(&mut self) -> Result<(), Error> {
        let session = self.session()?;
        let now = session.bridge.elapsed();
        session.trigger()?;
        (self.triggered_at, self.pending) = (Some(now), self.pending.saturating_add(1));
        Ok(())
    }

    pub fn standby(&mut self, asleep: bool, collector: &mut Collector) -> Result<(), Error> {
        if asleep == self.asleep {
            return Ok(());
        }
        self.stop(collector)?;
        self.session()?.standby(asleep)?;
        self.asleep = asleep;
        if asleep { Ok(()) } else { self.start(Some(Restart::Woke), collector) }
    }

    /// Returns once the collector has an event.
    pub fn wait(&mut self, collector: &mut Collector) -> Result<(), Error> {
        while collector.events.is_empty() {
            if self.asleep {
                return Err(Error::Invalid("the sensor is in standby: wake it first".into()));
            }
            match self.look(collector) {
                Err(error) if is_unplugged(&error) && self.session()?.config.reconnect => self.reconnect(collector)?,
                other => other?,
            }
        }
        Ok(())
    }

    fn look(&mut self, collector: &mut Collector) -> Result<(), Error> {
        let expecting = self.trigger_if_due()?;
        let session = self.session.as_mut().ok_or_else(unplugged)?;
        if !expecting || self.watch.looked.is_some_and(|looked| looked.elapsed() > AWAY) {
            self.watch.deadline = None;
        }
        let deadline =
            *self.watch.deadline.get_or_insert(session.bridge.deadline(session.prepared.patience(&session.bridge)));
        let message = session.bridge.next(POLL)?;
        self.watch.looked = Some(Instant::now());
        if let Some(message) = message {
            let (ends_frame, mut cause) = match &message {
                Message::Frame(_) => (true, None),
                Message::Loss(loss) => (true, Some(loss.cause)),
                _ => (false, None),
            };
            if let Some(samples) = collector.message(message) {
                session.bridge.recycle(samples);
            }
            if let Some(Event::Loss(loss)) = collector.events.back() {
                cause = cause.or(Some(loss.cause));
            }
            if ends_frame {
                self.pending = self.pending.saturating_sub(1);
                match cause {
                    Some(cause) => self.judge(cause, collector)?,
                    None => self.watch = Watch::default(),
                }
            }
        }
        if self.watch.deadline.is_some() && self.session()?.bridge.expired(&deadline) {
            return self.overdue(deadline.length, collector);
        }
        Ok(())
    }

    /// Sends the triggers that the camera makes itself, and says whether a frame must come.
    fn trigger_if_due(&mut self) -> Result<bool, Error> {
        let (triggered_at, pending) = (self.triggered_at, self.pending > 0);
        let Session { bridge, config, prepared, .. } = self.session()?;
        let interval = match config.trigger {
            Trigger::Free if framing::is_snapshot(&prepared.setup) => Duration::ZERO,
            Trigger::Free => return Ok(true),
            Trigger::Every(interval) => interval,
            Trigger::Software if !pending => {
                return Err(Error::Invalid("no frame will come before the next software trigger".into()));
            }
            _ => return Ok(pending || config.timeout.is_some()),
        };
        if !pending && triggered_at.is_none_or(|at| bridge.elapsed().saturating_sub(at) >= interval) {
            self.trigger()?;
        }
        Ok(self.pending > 0)
    }

    fn judge(&mut self, cause: LossCause, collector: &mut Collector) -> Result<(), Error> {
        let repeated = self.watch.cause.replace(cause) == Some(cause);
        self.watch.repeats = if repeated { self.watch.repeats + 1 } else { 1 };
        let on_the_pins = cause.is_damage() && cause != LossCause::Corrupted;
        if on_the_pins && self.revive(collector)? {
            return Ok(());
        }
        match cause {
            LossCause::WrongSize { measured, expected } if self.watch.repeats >= WRONG_SIZES => {
                Err(Error::WrongSize { measured, expected })
            }
            _ => Ok(()),
        }
    }

    /// Sets a sensor up again if it has reset itself, as a dip in its supply makes it do.
    fn revive(&mut self, collector: &mut Collector) -> Result<bool, Error> {
        if !self.session()?.sensor_has_reset()? {
            return Ok(false);
        }
        // Frames that came after the reset have the sensor's default settings, whatever their size.
        let bridge = &mut self.session()?.bridge;
        bridge.stop()?;
        while bridge.arrived().is_some() {}
        self.session()?.configure()?;
        self.start(Some(Restart::SensorReset), collector)?;
        Ok(true)
    }

    fn overdue(&mut self, waited: Duration, collector: &mut Collector) -> Result<(), Error> {
        let session = self.session.as_mut().ok_or_else(unplugged)?;
        // This waits out a stall of the link, after which frames flow again.
        let bytes = session.bridge.bytes_received();
        let activity = session.meter().activity()?;
        let moving = activity.pclk_hz > 0.0 && activity.vsync_stays_high.or(activity.href_stays_high).is_none();
        let flowing = moving || session.bridge.bytes_received() > bytes + 1024;
        if flowing && session.config.timeout.is_none() && !std::mem::replace(&mut self.watch.extended, true) {
            self.watch.deadline = None;
            return Ok(());
        }
        if self.revive(collector)? {
            return Ok(());
        }
        let Watch { cause, .. } = std::mem::take(&mut self.watch);
        self.pending = 0;
        let session = self.session()?;
        Err(match cause {
            Some(cause) if moving || session.prepared.signals.sync == Some(crate::SyncStyle::Itu656) => {
                Error::NoWholeFrame { waited, cause }
            }
            None if moving && session.config.trigger != Trigger::Free => Error::NoTrigger { waited },
            _ => Error::NoFrame { waited, activity },
        })
    }

    /// Waits for the device to come back, and sets it up as it was.
    fn reconnect(&mut self, collector: &mut Collector) -> Result<(), Error> {
        self.earlier_bytes = self.bytes();
        let Session { mut bridge, mut config, prepared, .. } = self.session.take().ok_or_else(unplugged)?;
        let recorder = bridge.take_recorder();
        drop(bridge);
        config.controls = prepared.controls.clone();
        let gone = Instant::now();
        let mut session = loop {
            let profile = Some(&prepared.setup.profile);
            match self.port.connect(&config).and_then(|bridge| Session::open(bridge, &config, profile)) {
                Ok(session) => break session,
                Err(_) if config.stop.is_stopped() => return Err(BridgeError::Interrupted.into()),
                Err(Error::Open(_)) if config.timeout.is_some_and(|timeout| gone.elapsed() > timeout) => {
                    return Err(unplugged());
                }
                Err(error) if config.timeout.is_some_and(|timeout| gone.elapsed() > timeout) => return Err(error),
                // Permissions, the bitstream and the sensor's supply each take a moment after the plug goes in.
                Err(_) => std::thread::sleep(RECONNECT_POLL),
            }
        };
        recorder.into_iter().for_each(|recorder| session.bridge.record(recorder));
        self.session = Some(session);
        self.start(Some(Restart::Reconnected), collector)
    }
}
