//! Cuts 32-bit words to the width of the bus.

use super::BusWord;
use crate::prelude::*;

/// Lowest part first, one part a cycle. A partial word is one part.
#[derive(LogicBlock)]
pub struct Splitter {
    pub clock: Signal<In, Clock>,
    pub word: Signal<In, BusWord>,
    pub word_valid: Signal<In, Bit>,
    pub word_pop: Signal<Out, Bit>,
    pub part: Signal<Out, BusWord>,
    pub part_valid: Signal<Out, Bit>,
    pub part_pop: Signal<In, Bit>,
    bus_bytes: Constant<Bits<2>>,
    /// The bits of `offset` that this width uses.
    offset_mask: Constant<Bits<2>>,
    data_mask: Constant<Bits<32>>,
    offset: DFF<Bits<2>>,
}

impl Splitter {
    /// # Panics
    /// Unless the bus has 1, 2 or 4 bytes.
    pub fn new(bus_bytes: usize) -> Self {
        assert!([1, 2, 4].contains(&bus_bytes), "a bus has 1, 2 or 4 bytes, not {bus_bytes}");
        build! { clock, word, word_valid, word_pop, part, part_valid, part_pop, offset;
            bus_bytes: constant(bus_bytes % 4),
            offset_mask: constant(4 - bus_bytes),
            data_mask: constant((u32::MAX >> (32 - 8 * bus_bytes)) as usize),
        }
    }
}

impl Logic for Splitter {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, offset);
        self.part.next = self.word.val();
        self.part.next.data =
            (self.word.val().data >> (bit_cast::<5, 2>(self.offset.q.val()) << 3)) & self.data_mask.val();
        self.part_valid.next = self.word_valid.val();
        self.word_pop.next =
            self.part_pop.val() && (self.offset.q.val() == self.offset_mask.val() || self.word.val().partial);
        if self.part_pop.val() && self.word_valid.val() && !self.word.val().partial {
            self.offset.d.next = (self.offset.q.val() + self.bus_bytes.val()) & self.offset_mask.val();
        }
    }
}
