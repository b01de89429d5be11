//! Packs samples without compression.

use crate::camera::Pair;
use crate::prelude::*;

/// Sends each group as four words of high bytes and, for ten bits, a fifth of low bits. That order needs only shift
/// registers, and the fifth word fits the cycle in which the next group's first word is half built.
#[derive(LogicBlock, Default)]
pub struct Packer {
    pub clock: Signal<In, Clock>,
    pub advance: Signal<In, Bit>,
    pub ten_bit: Signal<In, Bit>,
    pub pair: Signal<In, Pair>,
    /// Follows `pair` within the cycle.
    pub word: Signal<Out, Bits<32>>,
    pub valid: Signal<Out, Bit>,
    first_half: DFF<Bits<16>>,
    low_bits: DFF<Bits<32>>,
    low_bits_due: DFF<Bit>,
    high_bytes: Signal<Local, Bits<16>>,
}

impl Logic for Packer {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, first_half, low_bits, low_bits_due);
        self.high_bytes.next =
            (bit_cast::<16, 10>(self.pair.val().odd >> 2) << 8) | bit_cast::<16, 10>(self.pair.val().even >> 2);
        self.word.next =
            (bit_cast::<32, 16>(self.high_bytes.val()) << 16) | bit_cast::<32, 16>(self.first_half.q.val());
        self.valid.next = self.pair.val().valid && (self.pair.val().place & 1).any();
        if self.low_bits_due.q.val() {
            self.word.next = self.low_bits.q.val();
            self.valid.next = true;
        }
        if self.advance.val() {
            self.low_bits_due.d.next = self.pair.val().valid && self.pair.val().place.all() && self.ten_bit.val();
            if self.pair.val().valid {
                self.first_half.d.next = self.high_bytes.val();
                self.low_bits.d.next = (self.low_bits.q.val() >> 4)
                    | (bit_cast::<32, 10>(self.pair.val().even & 3) << 28)
                    | (bit_cast::<32, 10>(self.pair.val().odd & 3) << 30);
            }
        }
    }
}
