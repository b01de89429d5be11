//! Gives the decoder's frames their numbers, shape and settings.
//!
//! All that it knows comes from [`Note`]s, which a recording stores among the stream, so a replay gives the same events.

use std::collections::VecDeque;

use dvp_protocol::packet::event_flag;
use serde::{Deserialize, Serialize};

use super::{gap::Gap, jpeg};
use crate::{
    Event, Frame, FrameInfo, Loss, LossCause, PixelFormat, Pulse, Restart, Settings,
    stream::{Message, WholeFrame},
};

/// What the camera tells the collector. Times are the low 32 bits of a frame's timestamp.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Note {
    /// A run is about to start.
    Start(Box<Description>),
    /// Registers are written from this time on, to give these settings.
    Changing { time: u32, settings: Settings },
    /// A frame stamped after this time began when all of them had been written.
    Changed { time: u32 },
}

/// What a run's frames are.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Description {
    /// Its size is 0 for a JPEG source that states none.
    pub info: FrameInfo,
    pub skip: u32,
    /// Frames that begin after a write and may still have the old value.
    pub latency: u32,
    pub interlaced: bool,
    pub narrow_green: bool,
    pub restart: Option<Restart>,
    #[serde(default)]
    pub triggered: bool,
    /// The bridge's clock may have started again since the run before.
    #[serde(default)]
    pub new_clock: bool,
    /// One moment on the bridge's clock and on the host's.
    pub time: u32,
    pub unix_time_us: u64,
}

struct Change {
    began: u32,
    ended: Option<u32>,
    /// The first frame that was seen to begin after the end.
    first_after: Option<u64>,
    settings: Settings,
}

#[derive(Default)]
pub struct Collector {
    pub description: Option<Description>,
    pub events: VecDeque<Event>,
    changes: VecDeque<Change>,
    next_number: u64,
    skipped: u64,
    gap: Gap,
    /// The host's time less the bridge's.
    epoch_us: Option<u64>,
    first_field: Option<WholeFrame>,
    /// Fields missing since the last woven frame, and why the first of them is. `None` until the first field of a frame.
    missing_fields: Option<(u64, Option<LossCause>)>,
}

fn is_after(time: u64, other: u32) -> bool {
    (time as u32).wrapping_sub(other) as i32 > 0
}

impl Collector {
    pub fn note(&mut self, note: Note) {
        match note {
            Note::Start(description) => {
                if let Some(restart) = description.restart {
                    self.events.push_back(Event::Restarted(restart));
                    self.gap.restart(restart, !description.new_clock);
                }
                let Self { events, next_number, gap, .. } = std::mem::take(self);
                *self = Self { description: Some(*description), events, next_number, gap, ..Self::default() };
            }
            Note::Changing { time, settings } => {
                self.changes.push_back(Change { began: time, ended: None, first_after: None, settings });
            }
            Note::Changed { time } => {
                self.changes.iter_mut().for_each(|change| change.ended = change.ended.or(Some(time)))
            }
        }
    }

    /// Gives back the samples of a frame that is not passed on.
    pub fn message(&mut self, message: Message) -> Option<Vec<u16>> {
        let interlaced = self.description.as_ref()?.interlaced;
        match message {
            Message::Frame(field) if interlaced => self.field(field),
            Message::Frame(frame) => return self.frame(frame),
            Message::Loss(loss) if interlaced => self.lose_fields(loss.count, loss.cause),
            Message::Loss(loss) => self.lose(loss.count, loss.cause),
            Message::Event { flags, timestamp_us } => self.events.push_back(Event::Pulse(Pulse {
                timestamp_us,
                trigger_input: flags & event_flag::TRIGGER != 0,
                software_trigger: flags & event_flag::SOFT_TRIGGER != 0,
                strobe: flags & event_flag::STROBE != 0,
                missed_before: flags & event_flag::MISSED_BEFORE != 0,
            })),
            _ => {}
        }
        None
    }

    /// How many of the next `count` frames are past the ones to skip.
    fn past_skip(&mut self, count: u64) -> u64 {
        let skip = self.description.as_ref().map_or(0, |description| description.skip.into());
        let now = count.min(skip - self.skipped);
        self.skipped += now;
        count - now
    }

    fn lose(&mut self, count: u64, cause: LossCause) {
        let count = self.past_skip(count);
        self.count_missing(count, cause);
    }

    fn count_missing(&mut self, count: u64, cause: LossCause) {
        if count > 0 {
            self.events.push_back(Event::Loss(Loss::new(self.next_number, count, cause)));
            self.next_number = self.next_number.saturating_add(count);
        }
    }

    fn lose_fields(&mut self, count: u64, cause: LossCause) {
        let (fields, first_cause) = self.missing_fields.get_or_insert_default();
        *fields += count + u64::from(self.first_field.take().is_some());
        let (frames, cause) = (*fields / 2, *first_cause.get_or_insert(cause));
        *fields %= 2;
        first_cause.take_if(|_| *fields == 0);
        self.lose(frames, cause);
    }

    fn field(&mut self, field: WholeFrame) {
        match (field.second_field, self.first_field.take()) {
            (false, earlier) => {
                // Whatever is left of the frame before this one will not be completed.
                let (fields, cause) = self.missing_fields.replace((0, None)).unwrap_or_default();
                self.lose(fields.max(earlier.is_some().into()), cause.unwrap_or(LossCause::MissingField));
                self.first_field = Some(field);
            }
            (true, Some(mut first)) => {
                let lines = self.description.as_ref().map_or(1, |description| description.info.height / 2).max(1);
                let length = (first.samples.len() / lines).max(1);
                let pairs = first.samples.chunks(length).zip(field.samples.chunks(length));
                first.samples = pairs.flat_map(|(even, odd)| [even, odd]).collect::<Vec<_>>().concat();
                self.frame(first);
            }
            // A capture may begin with a second field.
            (true, None) => {
                if let Some((_, cause)) = self.missing_fields.replace((0, None)) {
                    self.lose(1, cause.unwrap_or(LossCause::MissingField));
                }
            }
        }
    }

    fn frame(&mut self, WholeFrame { timestamp_us, mut samples, .. }: WholeFrame) -> Option<Vec<u16>> {
        if self.past_skip(1) == 0 {
            return Some(samples);
        }
        let settings = self.settings_at(timestamp_us)?;
        let description = self.description.as_ref()?;
        let mut info = FrameInfo { number: self.next_number, timestamp_us, settings, ..description.info.clone() };
        if let Err(cause) = shape(&mut info, &mut samples) {
            self.count_missing(1, cause);
            return Some(samples);
        }
        if description.narrow_green {
            for [high, low] in samples.as_chunks_mut().0 {
                (*high, *low) = (*high >> 1, (*high & 1) << 7 | (*low & 0xC0) >> 1 | *low & 0x1F);
            }
        }
        let since_start = u64::from((timestamp_us as u32).wrapping_sub(description.time));
        let epoch =
            self.epoch_us.get_or_insert(description.unix_time_us.wrapping_add(since_start).wrapping_sub(timestamp_us));
        info.unix_time_us = Some(epoch.wrapping_add(timestamp_us));
        if let Some((count, cause)) = self.gap.close(&info, description.triggered) {
            self.count_missing(count, cause);
            info.number = self.next_number;
        }
        self.next_number = self.next_number.saturating_add(1);
        self.events.push_back(Event::Frame(Frame::new(info, samples)));
        None
    }

    fn settings_at(&mut self, time: u64) -> Option<Settings> {
        let (number, description) = (self.next_number, self.description.as_mut()?);
        for change in self.changes.iter_mut().filter(|change| change.ended.is_some_and(|ended| is_after(time, ended))) {
            change.first_after.get_or_insert(number);
        }
        let has_settled =
            |change: &Change| change.first_after.is_some_and(|first| number - first >= description.latency.into());
        while self.changes.front().is_some_and(has_settled) {
            description.info.settings = self.changes.pop_front()?.settings;
        }
        let mut settings = description.info.settings.clone();
        for Change { settings: new, .. } in self.changes.iter().filter(|change| is_after(time, change.began)) {
            macro_rules! forget_if_changing {
                ($($field:ident)*) => { $(settings.$field.take_if(|old| Some(&*old) != new.$field.as_ref());)* };
            }
            forget_if_changing!(exposure_us gain frame_rate auto_exposure auto_gain auto_white_balance pattern);
            settings.changing = true;
        }
        Some(settings)
    }
}

/// Checks the samples against the description, which in a recording may be anything, and cuts a JPEG file to size.
fn shape(info: &mut FrameInfo, samples: &mut Vec<u16>) -> Result<(), LossCause> {
    if info.format != PixelFormat::Jpeg {
        let pixels = info.width.checked_mul(info.height).filter(|&pixels| pixels > 0 && matches!(info.bits, 8 | 10));
        let fits = pixels.zip(info.format.samples_per_pixel()).and_then(|(pixels, each)| pixels.checked_mul(each))
            == Some(samples.len());
        return if fits { Ok(()) } else { Err(LossCause::Corrupted) };
    }
    let (file, measured) = jpeg::locate(samples).ok_or(LossCause::BadJpeg)?;
    let expected = (info.width, info.height);
    if expected != (0, 0) && expected != measured {
        return Err(LossCause::WrongSize { measured, expected });
    }
    (info.width, info.height, info.bits) = (measured.0, measured.1, 8);
    samples.truncate(file.end);
    samples.drain(..file.start);
    Ok(())
}
