//! Turns one sample a cycle into tokens of two samples, and marks the ends of lines and frames.

use crate::prelude::*;

/// One PCLK cycle, whatever the sync style.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct Sample {
    pub value: Bits<10>,
    /// It is part of a line. Never set together with `blanking`.
    pub active: Bit,
    /// It lies between frames.
    pub blanking: Bit,
    /// The sensor has just left blanking. A change of polarity does not count, so frames start only at a boundary.
    pub opens_frame: Bit,
    pub field: Bit,
    pub bad_sync: Bit,
}

/// What crosses to the bridge's clock. At most one of `frame_begin`, `frame_end` and the line's own bits is set.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct Token {
    pub first: Bits<10>,
    pub second: Bits<10>,
    /// It holds two samples, or with `line_end` just `first`.
    pub samples: Bit,
    pub line_end: Bit,
    pub frame_begin: Bit,
    pub frame_end: Bit,
    pub field: Bit,
    /// A bad sync code came since the token before.
    pub bad_sync: Bit,
    /// Tokens were dropped since the token before.
    pub overrun: Bit,
}

#[derive(LogicBlock, Default)]
pub struct Pairing {
    pub clock: Signal<In, Clock>,
    pub sample: Signal<In, Sample>,
    /// Static. A line ends only with its frame.
    pub one_line: Signal<In, Bit>,
    /// Tokens are dropped, and the next one says so.
    pub full: Signal<In, Bit>,
    pub token: Signal<Out, Token>,
    /// One cycle behind `full`.
    pub write: Signal<Out, Bit>,
    building: DFF<Token>,
    writing: DFF<Bit>,
    dropped: DFF<Bit>,
    has_first: DFF<Bit>,
    in_line: DFF<Bit>,
    in_frame: DFF<Bit>,
    completes_pair: Signal<Local, Bit>,
    ends_line: Signal<Local, Bit>,
    ends_frame: Signal<Local, Bit>,
    begins_frame: Signal<Local, Bit>,
    due: Signal<Local, Bit>,
}

impl Logic for Pairing {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, building, writing, dropped, has_first, in_line, in_frame);
        self.token.next = self.building.q.val();
        self.write.next = self.writing.q.val();

        self.completes_pair.next = self.sample.val().active && self.has_first.q.val();
        self.ends_line.next =
            self.in_line.q.val() && !self.sample.val().active && (self.sample.val().blanking || !self.one_line.val());
        self.ends_frame.next = self.in_frame.q.val() && self.sample.val().blanking && !self.in_line.q.val();
        self.begins_frame.next = self.sample.val().opens_frame && !self.in_frame.q.val();
        self.due.next =
            self.completes_pair.val() || self.ends_line.val() || self.ends_frame.val() || self.begins_frame.val();

        self.building.d.next.second = self.sample.val().value;
        if !self.has_first.q.val() {
            self.building.d.next.first = self.sample.val().value;
        }
        self.has_first.d.next = (self.has_first.q.val() ^ self.sample.val().active) && !self.ends_line.val();
        self.in_line.d.next = (self.in_line.q.val() || self.sample.val().active) && !self.ends_line.val();
        self.in_frame.d.next = (self.in_frame.q.val() || self.sample.val().opens_frame) && !self.ends_frame.val();

        self.building.d.next.samples = self.has_first.q.val();
        self.building.d.next.line_end = self.ends_line.val();
        self.building.d.next.frame_begin = self.begins_frame.val();
        self.building.d.next.frame_end = self.ends_frame.val();
        self.building.d.next.field = self.sample.val().field;
        self.building.d.next.bad_sync =
            self.sample.val().bad_sync || (self.building.q.val().bad_sync && !self.writing.q.val());
        self.building.d.next.overrun = self.dropped.q.val() || (self.building.q.val().overrun && !self.writing.q.val());
        self.writing.d.next = self.due.val() && !self.full.val();
        self.dropped.d.next = self.due.val() && self.full.val();
    }
}
