//! Talks to the gateware: runs commands, starts and stops captures, and passes on what the stream says.

mod inbox;
mod sccb;
mod transact;

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use dvp_protocol::command::Command;
use dvp_protocol::register::{Control, Status, identity, probe};

use crate::link::{self, Link, LinkError, Received};
use crate::recording::{Recorder, RecordingError};
use crate::stream::{Decoder, Layout, Message, Run};
use crate::usb::{DeviceInfo, UsbDevice, UsbError};
use inbox::Inbox;
pub use sccb::{SccbRead, SccbStatus, Target};

/// How long a reply may take, beyond the commands' own waits, when the caller sets no timeout.
const REPLY_TIMEOUT: Duration = Duration::from_secs(2);
/// A simulated host is never busy, and two simulated seconds take a minute.
const SIMULATED_GREETING_TIMEOUT: Duration = Duration::from_millis(50);
const PARTING_TIMEOUT: Duration = Duration::from_secs(1);
/// The longest wait on the link before the stop flag and the deadline are looked at again.
const POLL: Duration = Duration::from_millis(20);
/// The decoder must see the bridge's time at least once between two of its wraps.
const CLOCK_READING_PERIOD: Duration = Duration::from_secs(600);

/// Why the bridge could not do something.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum BridgeError {
    #[error(transparent)]
    Link(#[from] LinkError),
    #[error(transparent)]
    Usb(#[from] UsbError),
    #[error("the FPGA did not answer in {waited:.1?}: no dvp bitstream is loaded, or the FIFO bus is not wired up")]
    NoBitstream { waited: Duration },
    #[error("the bitstream speaks protocol version {found}, and this program version {}", dvp_protocol::VERSION)]
    Version { found: u8 },
    #[error("the bridge stopped answering: no reply in {waited:.1?}")]
    Silent { waited: Duration },
    #[error("commands or replies keep being damaged between the FIFO chip and the FPGA")]
    Garbled,
    #[error("interrupted")]
    Interrupted,
    #[error(transparent)]
    Recording(#[from] RecordingError),
}

/// What a bitstream says about itself.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Identity {
    pub clock_hz: u32,
    pub buffer_bytes: u32,
    pub compressor: bool,
    pub sdram: bool,
}

/// The end of a wait: see [`Bridge::deadline`].
#[derive(Clone, Copy, Debug)]
pub struct Deadline {
    began: Began,
    /// How long the wait is.
    pub length: Duration,
}

#[derive(Clone, Copy, Debug)]
enum Began {
    OnHost(Instant),
    OnDevice(Duration),
}

/// A bridge that has answered. Dropping it stops the capture and the chip.
pub struct Bridge {
    link: Box<dyn Link>,
    decoder: Decoder,
    inbox: Inbox,
    recorder: Option<Recorder>,
    identity: Identity,
    timeout: Option<Duration>,
    stop: Arc<AtomicBool>,
    next_tag: u16,
    seed: u16,
    capturing: bool,
    bytes_received: u64,
    clock_read_at: Duration,
}

/// Commands that hold later ones back for at least `time`.
pub fn wait_commands(time: Duration) -> Vec<Command> {
    let (ticks, most) = (time.as_nanos().div_ceil(1000), u128::from(u16::MAX));
    (0..ticks.div_ceil(most))
        .map(|done| Command::Write(Control::Wait, (ticks - done * most).min(most) as u16))
        .collect()
}

/// Commands that count a [`probe`] signal for `time`, which must be under four seconds. They hold one read.
pub fn probe_commands(signal: u16, time: Duration) -> Vec<Command> {
    let begin = [Command::Write(Control::Wait, 1), Command::Write(Control::Probe, signal | probe::CLEAR)];
    let end = [Command::Write(Control::Probe, probe::STOP), Command::Read(Status::Probe, 0)];
    [&begin[..], &wait_commands(time), &end].concat()
}

impl Bridge {
    /// Sets the chip up, ends whatever an earlier program left running, and checks the protocol version.
    ///
    /// `timeout` bounds each wait on the host's clock; without it, waits are judged on the device's own.
    /// Once `stop` is set, waits end with [`BridgeError::Interrupted`].
    pub fn open(
        device: Box<dyn UsbDevice>,
        timeout: Option<Duration>,
        stop: Arc<AtomicBool>,
    ) -> Result<Self, BridgeError> {
        let mut bridge = Self {
            link: link::open(device)?,
            decoder: Decoder::new(),
            inbox: Inbox::default(),
            recorder: None,
            identity: Identity::default(),
            timeout,
            stop,
            next_tag: fastrand::u16(..),
            seed: 0,
            capturing: false,
            bytes_received: 0,
            clock_read_at: Duration::ZERO,
        };
        bridge.greet()?;
        Ok(bridge)
    }

    fn greet(&mut self) -> Result<(), BridgeError> {
        let patience = if self.info().simulated { SIMULATED_GREETING_TIMEOUT } else { REPLY_TIMEOUT };
        // A command that an earlier program left unfinished may be reported as damaged here, which is harmless.
        let silence = [Command::Write(Control::Capture, 0), Command::Write(Control::Trigger, 0)];
        match self.exchange(&silence, self.deadline(patience)) {
            Err(BridgeError::Silent { waited }) => return Err(BridgeError::NoBitstream { waited }),
            other => other?,
        };
        let values =
            self.run(&[Status::Identity, Status::BufferBytes, Status::Time].map(|each| Command::Read(each, 0)))?;
        let [version, clock_mhz, ..] = values[0].to_le_bytes();
        if version != dvp_protocol::VERSION {
            return Err(BridgeError::Version { found: version });
        }
        self.identity = Identity {
            clock_hz: u32::from(clock_mhz) * 1_000_000,
            buffer_bytes: values[1],
            compressor: values[0] & identity::COMPRESSOR != 0,
            sdram: values[0] & identity::SDRAM != 0,
        };
        self.inbox = Inbox::default();
        Ok(())
    }

    pub fn identity(&self) -> Identity {
        self.identity
    }

    pub fn info(&self) -> &DeviceInfo {
        self.link.info()
    }

    pub fn nominal_mb_per_s(&self) -> f64 {
        self.link.nominal_mb_per_s()
    }

    /// Time since the device was opened, on its own clock.
    pub fn elapsed(&self) -> Duration {
        self.link.elapsed()
    }

    /// Payload bytes so far.
    pub fn bytes_received(&self) -> u64 {
        self.bytes_received
    }

    /// Those of them that belonged to no valid packet.
    pub fn bytes_skipped(&self) -> u64 {
        self.decoder.bytes_skipped()
    }

    /// Begins a wait: the caller's timeout on the host's clock if there is one, or else `default` on the device's.
    pub fn deadline(&self, default: Duration) -> Deadline {
        match self.timeout {
            Some(length) => Deadline { began: Began::OnHost(Instant::now()), length },
            None => Deadline { began: Began::OnDevice(self.elapsed()), length: default },
        }
    }

    pub fn expired(&self, deadline: &Deadline) -> bool {
        let waited = match deadline.began {
            Began::OnHost(began) => began.elapsed(),
            Began::OnDevice(began) => self.elapsed().saturating_sub(began),
        };
        waited >= deadline.length
    }

    pub fn read(&mut self, register: Status) -> Result<u32, BridgeError> {
        Ok(self.run(&[Command::Read(register, 0)])?[0])
    }

    pub fn write(&mut self, register: Control, value: u16) -> Result<(), BridgeError> {
        self.run(&[Command::Write(register, value)]).map(drop)
    }

    /// Lets `time` pass on the bridge's clock.
    pub fn wait(&mut self, time: Duration) -> Result<(), BridgeError> {
        self.run(&wait_commands(time)).map(drop)
    }

    /// Counts a [`probe`] signal for `time`.
    pub fn probe(&mut self, signal: u16, time: Duration) -> Result<u32, BridgeError> {
        Ok(self.run(&probe_commands(signal, time))?[0])
    }

    /// Starts a capture with these `Control::Capture` bits. What is left of an earlier one is dropped.
    pub fn start(&mut self, layout: Layout, capture: u16) -> Result<(), BridgeError> {
        self.stop()?;
        self.inbox = Inbox::default();
        // Never 0, which is the seed of replies, and never the same twice running.
        self.seed = std::iter::repeat_with(|| fastrand::u16(1..)).find(|&seed| seed != self.seed).unwrap_or(1);
        self.expect(Some(Run { seed: self.seed, capture, layout }))?;
        self.capturing = true;
        let commands = [
            Command::Write(Control::Run, self.seed),
            Command::Write(Control::Capture, capture & !dvp_protocol::register::capture::SOURCE),
            Command::Write(Control::Capture, capture),
            Command::Read(Status::FrameNumber, 0),
        ];
        self.attempt(&commands).map(drop)
    }

    /// Ends the capture, if there is one. Frames that arrived before the end can still be taken.
    pub fn stop(&mut self) -> Result<(), BridgeError> {
        if self.capturing {
            self.write(Control::Capture, 0)?;
            self.capturing = false;
            self.expect(None)?;
        }
        Ok(())
    }

    fn expect(&mut self, run: Option<Run>) -> Result<(), RecordingError> {
        self.decoder.expect(run);
        self.recorder.as_mut().map_or(Ok(()), |recorder| recorder.run(run))
    }

    /// The next frame, loss, event or words; never a reply. Gives `None` after `wait` of the host's time, or sooner if
    /// the link has gone quiet, so that the caller can look at a deadline on the device's clock.
    pub fn next(&mut self, wait: Duration) -> Result<Option<Message>, BridgeError> {
        if self.elapsed().saturating_sub(self.clock_read_at) > CLOCK_READING_PERIOD {
            self.clock_read_at = self.elapsed();
            self.ask(Status::Time)?;
        }
        let began = Instant::now();
        let mut flowing = true;
        loop {
            self.check_stop()?;
            let message = self.arrived();
            if message.is_some() || !flowing {
                return Ok(message);
            }
            flowing = self.pump(wait.saturating_sub(began.elapsed()).min(POLL))? && began.elapsed() < wait;
        }
    }

    /// The next message that has arrived already.
    pub fn arrived(&mut self) -> Option<Message> {
        let mut waiting = std::iter::from_fn(|| self.inbox.pop().or_else(|| self.decoder.pop()));
        waiting.find(|message| !matches!(message, Message::Reply { .. }))
    }

    /// Hands back a frame's samples, to save allocating the next.
    pub fn recycle(&mut self, samples: Vec<u16>) {
        self.decoder.recycle(samples);
    }

    /// Stores the stream from here on. Call it before [`Self::start`].
    pub fn record(&mut self, recorder: Recorder) {
        self.recorder = Some(recorder);
    }

    /// Takes the recorder back, to go on with it on another bridge.
    pub fn take_recorder(&mut self) -> Option<Recorder> {
        self.recorder.take()
    }

    /// Stores the caller's own bytes in order with the stream, if it is being recorded.
    pub fn note(&mut self, note: &[u8]) -> Result<(), BridgeError> {
        Ok(self.recorder.as_mut().map_or(Ok(()), |recorder| recorder.note(note))?)
    }

    fn check_stop(&self) -> Result<(), BridgeError> {
        if self.stop.load(Ordering::Relaxed) { Err(BridgeError::Interrupted) } else { Ok(()) }
    }

    /// Moves one transfer from the link to the decoder, and gives whether it held any data.
    fn pump(&mut self, wait: Duration) -> Result<bool, BridgeError> {
        let received = self.link.receive(wait)?;
        match received {
            Received::Data(bytes) => {
                self.bytes_received += bytes.len() as u64;
                self.decoder.push(bytes);
                self.recorder.as_mut().map_or(Ok(()), |recorder| recorder.stream(bytes))?;
            }
            Received::Idle => {
                self.decoder.idle();
                self.recorder.as_mut().map_or(Ok(()), Recorder::idle)?;
            }
            Received::Nothing => {}
        }
        Ok(matches!(received, Received::Data(_)))
    }
}

impl Drop for Bridge {
    fn drop(&mut self) {
        if self.capturing {
            // The FPGA must have the command before the chip's clock stops. Should that fail, the next `open` sends it.
            (self.stop, self.recorder, self.timeout) = Default::default();
            self.decoder.expect(None);
            let _ = self.exchange(&[Command::Write(Control::Capture, 0)], self.deadline(PARTING_TIMEOUT));
        }
    }
}
