//! A test's hands and eyes on a camera that the virtual board owns.

use std::{
    collections::{BTreeSet, VecDeque},
    sync::{Arc, Mutex, MutexGuard, PoisonError},
};

use super::raster::{HREF, VSYNC};
use crate::pins::Time;

/// The most entries that each log keeps; later ones are dropped.
const MAX_LOG: usize = 10_000;

/// A passing fault on the pins.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Glitch {
    /// The frame's number, as its stamp gives it.
    pub frame: u32,
    /// Counted from the start of VSYNC.
    pub line: usize,
    /// The cycle of PCLK in that line, where the kind needs one.
    pub cycle: usize,
    pub kind: GlitchKind,
}

/// Lengths are in cycles of PCLK, or picoseconds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum GlitchKind {
    ShortLine(usize),
    LongLine(usize),
    /// The signal has the wrong level.
    Href(usize),
    Vsync(usize),
    /// These data lines have the wrong level for one cycle.
    Data(u16),
    /// Everything halts, and then goes on.
    PclkStop(Time),
    /// Everything halts, and then starts again from the power-up state.
    Reset(Time),
}

impl Glitch {
    pub(super) fn spoil(&self, words: &mut [u16]) {
        let end = words.iter().rposition(|word| word & HREF != 0).map_or(0, |last| last + 1);
        let (from, length, bits) = match self.kind {
            GlitchKind::ShortLine(length) => (end.saturating_sub(length), length.min(end), HREF),
            GlitchKind::LongLine(length) => (end, length, HREF),
            GlitchKind::Href(length) => (self.cycle, length, HREF),
            GlitchKind::Vsync(length) => (self.cycle, length, VSYNC),
            GlitchKind::Data(lines) => (self.cycle, 1, lines),
            GlitchKind::PclkStop(_) | GlitchKind::Reset(_) => return,
        };
        words.iter_mut().skip(from).take(length).for_each(|word| *word ^= bits);
    }
}

/// What the camera has seen, and what is yet to happen to it.
#[derive(Debug, Default)]
pub struct Observed {
    /// The time at the start of the latest line.
    pub now: Time,
    /// The number of the frame in progress.
    pub frame: u32,
    /// When each frame began; the first is number 1.
    pub frame_starts: Vec<Time>,
    /// Each register write, with the bank in the address's high byte.
    pub writes: Vec<(u16, u16)>,
    /// The start and end of each pulse on the strobe output.
    pub strobes: Vec<(Time, Time)>,
    /// Hardware resets.
    pub resets: u32,
    /// Whether the sensor is in standby or powered down.
    pub asleep: bool,
    /// Rules of the datasheet that were broken.
    pub violations: BTreeSet<&'static str>,
    /// Faults to come.
    pub glitches: Vec<Glitch>,
    /// The trigger input changes its level at each of these times, in order.
    pub trigger_edges: VecDeque<Time>,
}

pub(super) fn log<T>(log: &mut Vec<T>, entry: T) {
    if log.len() < MAX_LOG {
        log.push(entry);
    }
}

/// A handle on [`Observed`].
#[derive(Clone, Debug, Default)]
pub struct Bench(Arc<Mutex<Observed>>);

impl Bench {
    /// Drop the guard before the board next runs.
    pub fn lock(&self) -> MutexGuard<'_, Observed> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
