//! The camera: open it, set it, and take its frames.

mod collector;
mod config;
mod controls;
mod device;
mod event;
pub(crate) mod framing;
mod gap;
mod jpeg;
mod live;
pub(crate) mod measure;
mod prepared;
pub(crate) mod session;

use std::fmt;

use collector::Collector;
pub use config::{Compress, Config, Edge, Lanes, Pclk, Polarity, Signals, StopHandle, Strobe, SyncStyle, Trigger};
pub use controls::{Controls, Rect};
pub use device::Device;
use device::Origin;
pub use event::{Event, Pulse, Restart, Stats};
use live::Live;
pub use prepared::Prepared;

use crate::{
    Error, Frame, FrameInfo,
    bridge::BridgeError,
    recording::{Replay, Replayed},
};

/// A capture in progress. Dropping it stops the bridge.
///
/// As an iterator it gives the whole frames, and ends after a stop, an error or the last frame of a recording.
///
/// ```no_run
/// let mut config = dvp::Config::default();
/// config.mode = Some("svga".into());
/// let mut camera = dvp::Camera::open(dvp::Device::usb(), &config)?;
/// for frame in camera.by_ref().take(10) {
///     let frame = frame?;
///     println!("frame {} starts with {}", frame.info.number, frame.samples[0]);
/// }
/// println!("{} lost", camera.stats().lost);
/// # Ok::<(), dvp::Error>(())
/// ```
pub struct Camera {
    source: Source,
    collector: Collector,
    stats: Stats,
    stop: StopHandle,
    failed: bool,
}

enum Source {
    Live(Box<Live>),
    Replay(Box<Replay>),
}

impl Camera {
    /// Finds the sensor, sets it up and starts the capture.
    pub fn open(device: Device, config: &Config) -> Result<Self, Error> {
        let mut collector = Collector::default();
        let source = match device.0 {
            Origin::Port(port) => Source::Live(Box::new(Live::open(port, config, &mut collector)?)),
            Origin::Recording(path) => {
                let mut replay = Replay::open(&path)?;
                while collector.description.is_none() && play(&mut replay, &mut collector)? {}
                Source::Replay(Box::new(replay))
            }
        };
        Ok(Self { source, collector, stats: Stats::default(), stop: config.stop.clone(), failed: false })
    }

    /// Waits for the next frame, loss or pulse. Gives `None` after a stop, and at the end of a recording.
    pub fn next_event(&mut self) -> Result<Option<Event>, Error> {
        if self.stop.is_stopped() {
            return Ok(None);
        }
        match &mut self.source {
            Source::Live(live) => match live.wait(&mut self.collector) {
                Err(Error::Bridge(BridgeError::Interrupted)) => return Ok(None),
                other => other?,
            },
            Source::Replay(replay) => while self.collector.events.is_empty() && play(replay, &mut self.collector)? {},
        }
        let event = self.collector.events.pop_front();
        match &event {
            Some(Event::Frame(_)) => self.stats.frames += 1,
            Some(Event::Loss(loss)) => {
                let count = if loss.cause.is_damage() { &mut self.stats.damaged } else { &mut self.stats.lost };
                *count = count.saturating_add(loss.count);
            }
            _ => {}
        }
        Ok(event)
    }

    /// Waits for the next whole frame. Missing ones show in [`Self::stats`] and in the frames' numbers.
    pub fn next_frame(&mut self) -> Result<Option<Frame>, Error> {
        loop {
            match self.next_event()? {
                Some(Event::Frame(frame)) => return Ok(Some(frame)),
                Some(_) => {}
                None => return Ok(None),
            }
        }
    }

    /// Changes controls. If one is refused, nothing changes.
    ///
    /// Each frame's [`Settings`](crate::Settings) tell when the change has arrived. A new window, size, crop, mirror
    /// or flip starts the capture anew: see [`Event::Restarted`].
    pub fn set(&mut self, controls: &Controls) -> Result<(), Error> {
        let (live, collector) = self.live()?;
        live.set(controls, collector)
    }

    /// A software trigger. With a `snapshot` variant it exposes one frame, and returns when the exposure ends.
    pub fn trigger(&mut self) -> Result<(), Error> {
        self.live()?.0.trigger()
    }

    /// Stops the capture and puts the sensor in standby.
    pub fn standby(&mut self) -> Result<(), Error> {
        let (live, collector) = self.live()?;
        live.standby(true, collector)
    }

    /// Ends a standby, and starts the capture anew.
    pub fn wake(&mut self) -> Result<(), Error> {
        let (live, collector) = self.live()?;
        live.standby(false, collector)
    }

    /// Reads a register or field by its name in the profile, or by an address such as `0x12` or `dsp.0x05[0]`.
    pub fn read_register(&mut self, name: &str) -> Result<u32, Error> {
        let session = self.live()?.0.session()?;
        let field = session.prepared.setup.profile.sccb_registers()?.field(name).map_err(Error::Invalid)?;
        session.bus().read_field(&field)
    }

    /// Writes a register or field. The frames' settings know nothing of such a write.
    pub fn write_register(&mut self, name: &str, value: u32) -> Result<(), Error> {
        let session = self.live()?.0.session()?;
        let steps = session.prepared.setup.profile.parse_writes(&[format!("{name}={value}")])?;
        session.write(&steps)
    }

    /// The shape and settings of the frames now coming. Only a recording that ends before its capture began has none.
    pub fn info(&self) -> Option<&FrameInfo> {
        self.collector.description.as_ref().map(|description| &description.info)
    }

    /// Counts of what has been reported so far.
    pub fn stats(&self) -> Stats {
        let bytes = match &self.source {
            Source::Live(live) => live.bytes(),
            Source::Replay(replay) => replay.bytes_received(),
        };
        Stats { bytes, ..self.stats }
    }

    /// What a user should know before frames come: a mode too fast for the link, or a doubtful line in a `.cfg` file.
    pub fn warnings(&self) -> &[String] {
        match &self.source {
            Source::Live(live) => &live.warnings,
            Source::Replay(_) => &[],
        }
    }

    /// Whether the bridge compresses this capture.
    pub fn is_compressed(&self) -> bool {
        matches!(&self.source, Source::Live(live) if live.compressed)
    }

    /// Ends this capture from another thread.
    pub fn stop_handle(&self) -> StopHandle {
        self.stop.clone()
    }

    /// Hands a frame's memory back, to save allocating the next.
    pub fn recycle(&mut self, frame: Frame) {
        if let Ok(session) = self.live().and_then(|(live, _)| live.session()) {
            session.bridge.recycle(frame.samples);
        }
    }

    /// Stops the capture and finishes any recording, with the errors that dropping would hide.
    pub fn close(mut self) -> Result<(), Error> {
        match &mut self.source {
            Source::Live(live) => live.close(),
            Source::Replay(_) => Ok(()),
        }
    }

    fn live(&mut self) -> Result<(&mut Live, &mut Collector), Error> {
        match &mut self.source {
            Source::Live(live) => Ok((live, &mut self.collector)),
            Source::Replay(_) => Err(Error::Invalid("a recording has no sensor to control".into())),
        }
    }
}

/// Passes on one piece of a recording. Gives `false` at its end.
fn play(replay: &mut Replay, collector: &mut Collector) -> Result<bool, Error> {
    match replay.next()? {
        Some(Replayed::Message(message)) => drop(collector.message(message)),
        Some(Replayed::Note(bytes)) => {
            let unreadable =
                |error| Error::Invalid(format!("the recording describes its frames in an unknown way: {error}"));
            collector.note(serde_json::from_slice(&bytes).map_err(unreadable)?);
        }
        None => return Ok(false),
    }
    Ok(true)
}

impl Iterator for Camera {
    type Item = Result<Frame, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        let item = if self.failed { None } else { self.next_frame().transpose() };
        self.failed |= matches!(item, Some(Err(_)));
        item
    }
}

impl fmt::Debug for Camera {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.debug_struct("Camera").field("info", &self.info()).field("stats", &self.stats()).finish_non_exhaustive()
    }
}
