//! A queue between two unrelated clocks.

use super::{Memory, Prefetch, Synchroniser};
use crate::prelude::*;

/// Writes that can be under way before `full` shows them.
const FULL_LATENCY: usize = 2;

/// Turns a Gray code back into a count.
#[derive(LogicBlock, Default)]
struct GrayDecoder {
    pub code: Signal<In, Bits<16>>,
    pub count: Signal<Out, Bits<16>>,
    over_two: Signal<Local, Bits<16>>,
    over_four: Signal<Local, Bits<16>>,
    over_eight: Signal<Local, Bits<16>>,
}

impl Logic for GrayDecoder {
    #[hdl_gen]
    fn update(&mut self) {
        self.over_two.next = self.code.val() ^ (self.code.val() >> 1);
        self.over_four.next = self.over_two.val() ^ (self.over_two.val() >> 2);
        self.over_eight.next = self.over_four.val() ^ (self.over_four.val() >> 4);
        self.count.next = self.over_eight.val() ^ (self.over_eight.val() >> 8);
    }
}

/// Carries a counter, which moves by at most one a cycle, into another domain as a Gray code.
/// `seen` is always a value that `count` has had, less the bits that are not carried.
#[derive(LogicBlock)]
struct PointerCrossing {
    pub from_clock: Signal<In, Clock>,
    pub count: Signal<In, Bits<16>>,
    pub to_clock: Signal<In, Clock>,
    pub seen: Signal<Out, Bits<16>>,
    /// The top bits of a Gray code are the Gray code of the top bits, so the low ones can stay behind.
    carried: Constant<Bits<16>>,
    gray: DFF<Bits<16>>,
    crossing: Synchroniser<Bits<16>>,
    decoder: GrayDecoder,
    decoded: DFF<Bits<16>>,
}

impl PointerCrossing {
    fn new(carried: usize) -> Self {
        build! { from_clock, count, to_clock, seen, gray, crossing, decoder, decoded; carried: constant(carried) }
    }
}

impl Logic for PointerCrossing {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, from_clock, gray);
        clock!(self, to_clock, crossing, decoded);
        self.gray.d.next = (self.count.val() ^ (self.count.val() >> 1)) & self.carried.val();
        self.crossing.unsettled.next = self.gray.q.val();
        self.decoder.code.next = self.crossing.settled.val();
        self.decoded.d.next = self.decoder.count.val() & self.carried.val();
        self.seen.next = self.decoded.q.val();
    }
}

/// A queue with Gray-code pointers, after Cummings (SNUG 2002), with every flag in a register.
///
/// Either clock may stop at any time. A word can be read once the write clock has given one more edge after the one
/// that wrote it. There is no reset: the pointers start equal at power-up.
#[derive(LogicBlock)]
pub struct DualClockFifo<T: Synth> {
    pub write_clock: Signal<In, Clock>,
    /// Domain `write_clock`. Stores `write_data`, whatever `full` says: writing past the slack corrupts the queue.
    pub write: Signal<In, Bit>,
    pub write_data: Signal<In, T>,
    /// Domain `write_clock`. After a cycle with this low, that cycle's write and `slack` more are safe.
    pub full: Signal<Out, Bit>,
    pub read_clock: Signal<In, Clock>,
    /// Domain `read_clock`. The oldest word, while `valid` is high.
    pub data: Signal<Out, T>,
    pub valid: Signal<Out, Bit>,
    /// Domain `read_clock`. Takes `data`; it does nothing while `valid` is low.
    pub pop: Signal<In, Bit>,
    /// Domain `read_clock`. Words behind the two that are prefetched, as of a cycle ago.
    pub backlog: Signal<Out, Bits<16>>,
    pointer_mask: Constant<Bits<16>>,
    limit: Constant<Bits<16>>,
    memory: Memory<T>,
    prefetch: Prefetch<T>,
    written: DFF<Bits<16>>,
    fetched: DFF<Bits<16>>,
    to_reader: PointerCrossing,
    to_writer: PointerCrossing,
    used: DFF<Bits<16>>,
    too_full: DFF<Bit>,
    unfetched: DFF<Bits<16>>,
}

impl<T: Synth> DualClockFifo<T> {
    /// The writer sees space come free `step` words at a time: a larger step saves registers.
    ///
    /// # Panics
    /// Unless `depth` (up to 32,768) and `step` are powers of two, with room for the step and the slack.
    pub fn new(depth: usize, slack: usize, step: usize) -> Self {
        assert!(depth.is_power_of_two() && depth <= 1 << 15, "the depth must be a power of two to 32,768, not {depth}");
        let margin = (slack + FULL_LATENCY).next_power_of_two();
        assert!(step.is_power_of_two() && step + margin < depth, "a depth of {depth} is too small");
        let pointer_mask = 2 * depth - 1;
        build! { write_clock, write, write_data, full, read_clock, data, valid, pop, backlog, prefetch, written, fetched,
                 used, too_full, unfetched;
            pointer_mask: constant(pointer_mask),
            limit: constant(depth - margin),
            memory: Memory::new(depth),
            to_reader: PointerCrossing::new(pointer_mask),
            to_writer: PointerCrossing::new(pointer_mask & !(step - 1)),
        }
    }
}

impl<T: Synth> Logic for DualClockFifo<T> {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, write_clock, written, used, too_full);
        dff_setup!(self, read_clock, fetched, unfetched);
        clock!(self, read_clock, prefetch);
        self.memory.write_clock.next = self.write_clock.val();
        self.memory.read_clock.next = self.read_clock.val();
        self.to_reader.from_clock.next = self.write_clock.val();
        self.to_reader.to_clock.next = self.read_clock.val();
        self.to_writer.from_clock.next = self.read_clock.val();
        self.to_writer.to_clock.next = self.write_clock.val();
        self.to_reader.count.next = self.written.q.val();
        self.to_writer.count.next = self.fetched.q.val();

        self.memory.write.next = self.write.val();
        self.memory.write_data.next = self.write_data.val();
        self.memory.write_address.next = bit_cast::<17, 16>(self.written.q.val() & (self.pointer_mask.val() >> 1));
        if self.write.val() {
            self.written.d.next = (self.written.q.val() + 1) & self.pointer_mask.val();
        }
        self.used.d.next = (self.written.q.val() - self.to_writer.seen.val()) & self.pointer_mask.val();
        // The limit is a run of ones below the depth's bit, so this is `used >= limit` with no carry chain.
        self.too_full.d.next = (self.used.q.val() & self.limit.val()) == self.limit.val()
            || (self.used.q.val() & !(self.pointer_mask.val() >> 1)).any();
        self.full.next = self.too_full.q.val();

        self.prefetch.available.next = self.fetched.q.val() != self.to_reader.seen.val();
        self.prefetch.fetched.next = self.memory.read_data.val();
        self.prefetch.pop.next = self.pop.val();
        self.memory.read.next = self.prefetch.read.val();
        self.memory.read_address.next = bit_cast::<17, 16>(self.fetched.q.val() & (self.pointer_mask.val() >> 1));
        if self.prefetch.fetch.val() {
            self.fetched.d.next = (self.fetched.q.val() + 1) & self.pointer_mask.val();
        }
        self.unfetched.d.next = (self.to_reader.seen.val() - self.fetched.q.val()) & self.pointer_mask.val();
        self.backlog.next = self.unfetched.q.val();
        self.data.next = self.prefetch.data.val();
        self.valid.next = self.prefetch.valid.val();
    }
}
