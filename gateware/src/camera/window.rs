//! Counts samples, lines and frames, crops, and pads each line to whole groups.

use dvp_protocol::packet::frame_flag;
use dvp_protocol::register::{Control, capture};

use super::Token;
use crate::base::EarlyWrap;
use crate::control::{RegisterWrite, Setting};
use crate::prelude::*;

const RAGGED: usize = frame_flag::RAGGED.ilog2() as usize;
const OVERRUN: usize = frame_flag::OVERRUN.ilog2() as usize;
const BAD_SYNC: usize = frame_flag::BAD_SYNC.ilog2() as usize;
const SECOND_FIELD: usize = frame_flag::SECOND_FIELD.ilog2() as usize;

/// One step of the pixel pipeline. Like every stage after it, it moves only at an edge that finds `advance` high.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct Pair {
    pub even: Bits<10>,
    pub odd: Bits<10>,
    /// Its place among the eight pairs of a group.
    pub place: Bits<3>,
    pub valid: Bit,
    /// A line is over, or a frame begins. Never set together with `valid`.
    pub new_line: Bit,
    /// The frame's last group is well down the pipeline: bytes short of a word must leave now.
    pub flush: Bit,
}

#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
enum Phase {
    Tokens,
    Pad,
    Drain,
    Close,
    Count,
}

#[derive(LogicBlock)]
pub struct Window {
    pub clock: Signal<In, Clock>,
    pub bus: Signal<In, RegisterWrite>,
    /// `Control::Capture`.
    pub capture: Signal<In, Bits<16>>,
    pub now: Signal<In, Bits<32>>,
    pub triggered: Signal<In, Bit>,
    pub collided: Signal<In, Bit>,
    pub token: Signal<In, Token>,
    pub valid: Signal<In, Bit>,
    pub pop: Signal<Out, Bit>,
    pub advance: Signal<In, Bit>,
    pub pair: Signal<Out, Pair>,
    /// Each holds for one `advance`, and only for frames that are sent.
    pub frame_begin: Signal<Out, Bit>,
    pub frame_end: Signal<Out, Bit>,
    /// Number, start time, size and flags. They hold from `frame_end` until `advance` is next high.
    pub record: [Signal<Out, Bits<32>>; 4],
    /// `Status::Position`.
    pub position: Signal<Out, Bits<32>>,
    parameters: Parameters,
    left: Setting,
    right: Setting,
    top: Setting,
    bottom: Setting,
    phase: DFF<Phase>,
    outgoing: DFF<Pair>,
    beginning: DFF<Bit>,
    ending: DFF<Bit>,
    in_frame: DFF<Bit>,
    sending: DFF<Bit>,
    counted: DFF<Bit>,
    armed: DFF<Bit>,
    /// Pairs so far in this line.
    column: DFF<Bits<13>>,
    row: DFF<Bits<13>>,
    has_lines: DFF<Bit>,
    column_inside: DFF<Bit>,
    row_inside: DFF<Bit>,
    place: DFF<Bits<3>>,
    drained: DFF<Bits<5>>,
    width: DFF<Bits<14>>,
    height: DFF<Bits<13>>,
    /// The line that just ended differed from the first, or a counter ran out.
    uneven: DFF<Bit>,
    flags: DFF<Bits<32>>,
    start: DFF<Bits<32>>,
    number: EarlyWrap<2>,
    line_width: Signal<Local, Bits<14>>,
    keeps_column: Signal<Local, Bit>,
    wanted: Signal<Local, Bit>,
    camera_on: Signal<Local, Bit>,
    sample_mask: Signal<Local, Bits<10>>,
}

impl Default for Window {
    fn default() -> Self {
        build! { clock, bus, capture, now, triggered, collided, token, valid, pop, advance, pair, frame_begin, frame_end,
                 record, position, phase, outgoing, beginning, ending, in_frame, sending, counted, armed, column, row,
                 has_lines, column_inside, row_inside, place, drained, width, height, uneven, flags, start, number, line_width,
                 keeps_column, wanted, camera_on, sample_mask;
            parameters: parameters![
                RAGGED, OVERRUN, BAD_SYNC, SECOND_FIELD, capture::SOURCE, capture::SOURCE_CAMERA, capture::SOURCE_TRACE,
                capture::TEN_BIT, capture::END_AT_BOTTOM, capture::TRIGGERED, capture::SWAP_PAIRS
            ],
            left: Setting::new(Control::CropLeft),
            right: Setting::new(Control::CropRight),
            top: Setting::new(Control::CropTop),
            bottom: Setting::new(Control::CropBottom),
        }
    }
}

impl Logic for Window {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, phase, outgoing, beginning, ending, in_frame, sending, counted, armed, column, row);
        dff_setup!(self, clock, has_lines, column_inside, row_inside, place, drained, width, height, uneven, flags);
        dff_setup!(self, clock, start);
        clock!(self, clock, left, right, top, bottom, number);
        self.left.bus.next = self.bus.val();
        self.right.bus.next = self.bus.val();
        self.top.bus.next = self.bus.val();
        self.bottom.bus.next = self.bus.val();
        self.pair.next = self.outgoing.q.val();
        self.frame_begin.next = self.beginning.q.val();
        self.frame_end.next = self.ending.q.val();
        self.record[0].next = self.number.count.val();
        self.number.step.next = false;
        self.record[1].next = self.start.q.val();
        self.record[2].next = (bit_cast::<32, 13>(self.height.q.val()) << 16) | bit_cast::<32, 14>(self.width.q.val());
        self.record[3].next = self.flags.q.val();
        self.position.next =
            (bit_cast::<32, 13>(self.row.q.val()) << 16) | (bit_cast::<32, 13>(self.column.q.val()) << 1);
        self.pop.next = self.advance.val() && self.phase.q.val() == Phase::Tokens;

        self.line_width.next = (bit_cast::<14, 13>(self.column.q.val()) << 1).replace_bit(0, self.token.val().samples);
        self.keeps_column.next = self.column.q.val() == self.left.value.val().get_bits::<13>(0)
            || (self.column_inside.q.val() && self.column.q.val() != self.right.value.val().get_bits::<13>(0));
        // The row changes at least one cycle before its first pair, so this can be a register.
        self.row_inside.d.next = self.row.q.val() == self.top.value.val().get_bits::<13>(0)
            || (self.row_inside.q.val() && self.row.q.val() != self.bottom.value.val().get_bits::<13>(0));
        self.wanted.next = self.armed.q.val() || !(self.capture.val() & capture::TRIGGERED.to_bits()).any();
        self.camera_on.next = (self.capture.val() & capture::SOURCE.to_bits()) == capture::SOURCE_CAMERA.to_bits();
        self.sample_mask.next = 0x3FC.into();
        if (self.capture.val() & capture::TEN_BIT.to_bits()).any() {
            self.sample_mask.next = 0x3FF.into();
        }
        self.uneven.d.next = false;
        self.flags.d.next = self
            .flags
            .q
            .val()
            .replace_bit(RAGGED, self.flags.q.val().get_bit(RAGGED) || self.uneven.q.val() || self.row.q.val().all())
            .replace_bit(
                OVERRUN,
                self.flags.q.val().get_bit(OVERRUN) || (self.pop.val() && self.valid.val() && self.token.val().overrun),
            )
            .replace_bit(
                BAD_SYNC,
                self.flags.q.val().get_bit(BAD_SYNC)
                    || self.collided.val()
                    || (self.pop.val() && self.valid.val() && self.token.val().bad_sync),
            );

        if self.advance.val() {
            self.beginning.d.next = false;
            self.ending.d.next = false;
            self.outgoing.d.next.valid = false;
            self.outgoing.d.next.new_line = false;
            self.outgoing.d.next.flush = false;
            self.outgoing.d.next.place = self.place.q.val();
            match self.phase.q.val() {
                Phase::Tokens => {
                    if self.valid.val() && !self.in_frame.q.val() && self.token.val().frame_begin {
                        self.in_frame.d.next = true;
                        self.counted.d.next = self.wanted.val();
                        self.sending.d.next = self.wanted.val() && self.camera_on.val();
                        self.beginning.d.next = self.wanted.val() && self.camera_on.val();
                        self.armed.d.next = false;
                        self.start.d.next = self.now.val();
                        self.flags.d.next = bits::<32>(0).replace_bit(SECOND_FIELD, self.token.val().field);
                        self.column.d.next = 0.into();
                        self.row.d.next = 0.into();
                        self.has_lines.d.next = false;
                        self.row_inside.d.next = false;
                        self.phase.d.next = Phase::Pad;
                    }
                    if self.valid.val() && self.in_frame.q.val() {
                        if self.token.val().samples {
                            self.column.d.next = self.column.q.val() + 1;
                            self.column_inside.d.next = self.keeps_column.val();
                            if self.keeps_column.val() && self.row_inside.q.val() && self.sending.q.val() {
                                self.outgoing.d.next.valid = true;
                                self.place.d.next = self.place.q.val() + 1;
                            }
                        }
                        if self.token.val().line_end {
                            if !self.has_lines.q.val() {
                                self.width.d.next = self.line_width.val();
                            }
                            self.uneven.d.next = self.has_lines.q.val() && self.line_width.val() != self.width.q.val();
                            self.has_lines.d.next = true;
                            self.column.d.next = 0.into();
                            self.row.d.next = self.row.q.val() + 1;
                            self.phase.d.next = Phase::Pad;
                        }
                        if self.token.val().frame_end {
                            self.phase.d.next = Phase::Drain;
                        }
                    }
                    // Padding repeats the line's last pair, which costs the compressor nothing.
                    if self.valid.val() && self.token.val().samples {
                        self.outgoing.d.next.even = self.token.val().first & self.sample_mask.val();
                        self.outgoing.d.next.odd = self.token.val().second & self.sample_mask.val();
                        if (self.capture.val() & capture::SWAP_PAIRS.to_bits()).any() {
                            self.outgoing.d.next.even = self.token.val().second & self.sample_mask.val();
                            self.outgoing.d.next.odd = self.token.val().first & self.sample_mask.val();
                        }
                    }
                }
                Phase::Pad => {
                    self.column_inside.d.next = false;
                    if self.place.q.val().any() {
                        self.outgoing.d.next.valid = true;
                        self.place.d.next = self.place.q.val() + 1;
                    } else {
                        self.outgoing.d.next.new_line = true;
                        self.phase.d.next = Phase::Tokens;
                        if self.has_lines.q.val()
                            && self.row.q.val() == self.bottom.value.val().get_bits::<13>(0)
                            && (self.capture.val() & capture::END_AT_BOTTOM.to_bits()).any()
                        {
                            self.phase.d.next = Phase::Drain;
                        }
                    }
                }
                Phase::Drain => {
                    self.in_frame.d.next = false;
                    // Only a dropped line end can leave a group unfinished, and then the frame is flagged.
                    self.place.d.next = 0.into();
                    self.drained.d.next = self.drained.q.val() + 1;
                    self.outgoing.d.next.flush = self.drained.q.val() == 24;
                    if self.drained.q.val().all() {
                        self.phase.d.next = Phase::Tokens;
                        if self.has_lines.q.val() {
                            self.height.d.next = self.row.q.val();
                            self.ending.d.next = self.sending.q.val();
                            self.phase.d.next = Phase::Close;
                        }
                    }
                }
                Phase::Close => self.phase.d.next = Phase::Count,
                _ => {
                    if self.counted.q.val() && !(self.capture.val() & capture::SOURCE_TRACE.to_bits()).any() {
                        self.number.step.next = true;
                    }
                    self.phase.d.next = Phase::Tokens;
                }
            }
        }
        if self.triggered.val() {
            self.armed.d.next = true;
        }
        if !self.camera_on.val() {
            self.sending.d.next = false;
            self.armed.d.next = false;
        }
    }
}
