//! Chooses what goes into packets: packed or compressed pixels, a trace, or the test pattern.

use dvp_protocol::register::capture;

use super::{Compressor, Packer};
use crate::camera::Pair;
use crate::prelude::*;

#[derive(LogicBlock)]
pub struct Sources {
    pub clock: Signal<In, Clock>,
    /// `Control::Capture`.
    pub capture: Signal<In, Bits<16>>,
    pub advance: Signal<In, Bit>,
    pub camera: Signal<In, Pair>,
    pub trace: Signal<In, Pair>,
    /// The number of the next pattern word, and whether there is room for it: the pattern waits instead of overflowing.
    pub pattern_index: Signal<In, Bits<32>>,
    pub room: Signal<In, Bit>,
    pub word: Signal<Out, Bits<32>>,
    pub valid: Signal<Out, Bit>,
    /// The source, decoded a cycle late.
    pub enabled: Signal<Out, Bit>,
    pub tracing: Signal<Out, Bit>,
    pub pattern: Signal<Out, Bit>,
    parameters: Parameters,
    packer: Packer,
    /// One, or none to save logic.
    compressor: Vec<Compressor>,
    is_on: DFF<Bit>,
    is_trace: DFF<Bit>,
    is_pattern: DFF<Bit>,
}

impl Sources {
    pub fn new(compressor: bool) -> Self {
        build! { clock, capture, advance, camera, trace, pattern_index, room, word, valid, enabled, tracing, pattern, packer,
                 is_on, is_trace, is_pattern;
            parameters: parameters![
                capture::SOURCE, capture::SOURCE_TRACE, capture::SOURCE_PATTERN, capture::TEN_BIT, capture::COMPRESS,
                capture::FAR_EVEN, capture::FAR_ODD
            ],
            compressor: compressor.then(Compressor::default).into_iter().collect(),
        }
    }
}

impl Logic for Sources {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, is_on, is_trace, is_pattern);
        clock!(self, clock, packer);
        self.is_on.d.next = (self.capture.val() & capture::SOURCE.to_bits()).any();
        self.is_trace.d.next = (self.capture.val() & capture::SOURCE.to_bits()) == capture::SOURCE_TRACE.to_bits();
        self.is_pattern.d.next = (self.capture.val() & capture::SOURCE.to_bits()) == capture::SOURCE_PATTERN.to_bits();
        self.enabled.next = self.is_on.q.val();
        self.tracing.next = self.is_trace.q.val();
        self.pattern.next = self.is_pattern.q.val();

        self.packer.advance.next = self.advance.val();
        self.packer.ten_bit.next = (self.capture.val() & capture::TEN_BIT.to_bits()).any();
        self.packer.pair.next = self.camera.val();
        if self.is_trace.q.val() {
            // A trace has no low bits, so they need no multiplexer.
            self.packer.pair.next.even = self.trace.val().even | (self.camera.val().even & 3);
            self.packer.pair.next.odd = self.trace.val().odd | (self.camera.val().odd & 3);
            self.packer.pair.next.place = self.trace.val().place;
            self.packer.pair.next.valid = self.trace.val().valid;
        }
        self.word.next = self.packer.word.val();
        self.valid.next = self.packer.valid.val();

        for i in 0..self.compressor.len() {
            self.compressor[i].clock.next = self.clock.val();
            self.compressor[i].advance.next = self.advance.val();
            self.compressor[i].ten_bit.next = (self.capture.val() & capture::TEN_BIT.to_bits()).any();
            self.compressor[i].far.next = bits::<2>(0)
                .replace_bit(0, (self.capture.val() & capture::FAR_EVEN.to_bits()).any())
                .replace_bit(1, (self.capture.val() & capture::FAR_ODD.to_bits()).any());
            self.compressor[i].pair.next = self.camera.val();
            if (self.capture.val() & capture::COMPRESS.to_bits()).any() {
                self.word.next = self.compressor[i].word.val();
                self.valid.next = self.compressor[i].valid.val();
            }
        }

        if self.is_pattern.q.val() {
            self.valid.next = self.room.val();
            self.word.next = self.pattern_index.val();
            if self.pattern_index.val().get_bit(0) {
                self.word.next = !self.pattern_index.val() | 1;
            }
        }
    }
}
