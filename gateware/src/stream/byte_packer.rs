//! Joins runs of bytes into words.

use crate::prelude::*;

/// Takes up to four bytes a cycle. It moves only at an edge that finds `advance` high.
#[derive(LogicBlock, Default)]
pub struct BytePacker {
    pub clock: Signal<In, Clock>,
    pub advance: Signal<In, Bit>,
    /// First byte lowest. Bytes past `count` must be zero.
    pub bytes: Signal<In, Bits<32>>,
    /// 0 to 4.
    pub count: Signal<In, Bits<3>>,
    /// Sends a part-filled word, padded with zeros. `count` must be 0.
    pub flush: Signal<In, Bit>,
    pub word: Signal<Out, Bits<32>>,
    pub valid: Signal<Out, Bit>,
    held: DFF<Bits<24>>,
    fill: DFF<Bits<2>>,
    finished: DFF<Bits<32>>,
    has_word: DFF<Bit>,
    total: Signal<Local, Bits<3>>,
    rotated_once: Signal<Local, Bits<32>>,
    rotated: Signal<Local, Bits<32>>,
    /// The bytes of the word that are still empty.
    free: Signal<Local, Bits<32>>,
}

impl Logic for BytePacker {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, held, fill, finished, has_word);
        self.word.next = self.finished.q.val();
        self.valid.next = self.has_word.q.val();
        self.total.next = self.count.val() + bit_cast::<3, 2>(self.fill.q.val());
        self.rotated_once.next = self.bytes.val();
        if self.fill.q.val().get_bit(0) {
            self.rotated_once.next = (self.bytes.val() << 8) | (self.bytes.val() >> 24);
        }
        self.rotated.next = self.rotated_once.val();
        if self.fill.q.val().get_bit(1) {
            self.rotated.next = (self.rotated_once.val() << 16) | (self.rotated_once.val() >> 16);
        }
        self.free.next = !bits::<32>(0) << (bit_cast::<5, 2>(self.fill.q.val()) << 3);
        if self.advance.val() {
            self.finished.d.next = bit_cast::<32, 24>(self.held.q.val()) | (self.rotated.val() & self.free.val());
            self.held.d.next = self.held.q.val() | self.rotated.val().get_bits::<24>(0);
            self.fill.d.next = self.total.val().get_bits::<2>(0);
            self.has_word.d.next = self.total.val().get_bit(2) || (self.flush.val() && self.fill.q.val().any());
            if self.total.val().get_bit(2) || self.flush.val() {
                self.held.d.next = bit_cast::<24, 32>(self.rotated.val() & !self.free.val());
            }
            if self.flush.val() {
                self.fill.d.next = 0.into();
            }
        }
    }
}
