//! The bus in both directions.

use super::{BusWord, Gatherer, Replayer, Splitter};
use crate::prelude::*;

/// The kind of chip on the bus.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Chip {
    /// An FT232H, or channel A of an FT2232H: 8 bits at 60 MHz.
    Ft232h,
    /// An FT600 (2 bytes) or FT601 (4 bytes) at 100 MHz. See [`Gatherer`] for the other two.
    Ft60x { bus_bytes: usize, burst_words: usize, patience: usize },
}

impl Chip {
    /// An FT60x whose replies wait at most 0.33 ms, and the filler after them as long again.
    pub fn ft60x(bus_bytes: usize) -> Self {
        Self::Ft60x { bus_bytes, burst_words: 1024, patience: (1 << 15) - 1 }
    }

    pub fn bus_bytes(self) -> usize {
        match self {
            Self::Ft232h => 1,
            Self::Ft60x { bus_bytes, .. } => bus_bytes,
        }
    }
}

/// The pins that the port drives, all active high, so that registers which start at zero leave the bus alone.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct FifoDrive {
    pub data: Bits<32>,
    /// Only the lowest byte is enabled.
    pub partial: Bit,
    /// Data and byte enables are on the bus.
    pub drives: Bit,
    pub write: Bit,
    pub read: Bit,
    pub output_enable: Bit,
}

#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
enum Turn {
    Write,
    /// WR# rises while the data is still held.
    Stop,
    Float,
    Enable,
    Read,
    /// The datasheets give no time for the chip to let go of the bus, so it gets two cycles.
    Release,
    Settle,
}

/// Writes whenever it can, and turns the bus round when the host has sent something.
///
/// The data bus is left alone until TXE# has been low, because a chip whose EEPROM says UART drives some of it.
/// The clock may stop at any edge, as it does when the host turns bit mode off.
#[derive(LogicBlock)]
pub struct FifoPort {
    pub clock: Signal<In, Clock>,
    /// The pins. They go to fabric registers, whose routes give the hold time that the FT232H does not.
    pub txe_n: Signal<In, Bit>,
    pub rxf_n: Signal<In, Bit>,
    pub bus_data: Signal<In, Bits<8>>,
    /// The lowest byte enable; tie it high for an FT232H.
    pub bus_enabled: Signal<In, Bit>,
    /// For registers in the pads.
    pub drive_next: Signal<Out, FifoDrive>,
    /// The same, registered here, for designs without pad registers.
    pub drive: Signal<Out, FifoDrive>,
    /// Words for the host.
    pub data: Signal<In, Bits<32>>,
    pub valid: Signal<In, Bit>,
    pub pop: Signal<Out, Bit>,
    /// Words that wait behind `data`. Only an FT60x needs it.
    pub backlog: Signal<In, Bits<16>>,
    /// Bytes from the host: the lowest of each bus word.
    pub received: Signal<Out, Bits<8>>,
    pub received_valid: Signal<Out, Bit>,
    /// Up to [`Self::RECEIVE_SLACK`] more bytes may come after a cycle with this low.
    pub received_full: Signal<In, Bit>,
    gatherer: Vec<Gatherer>,
    splitter: Splitter,
    replayer: Replayer,
    turn: DFF<Turn>,
    /// The turn is `Write`, and the bus is driven.
    allowed: DFF<Bit>,
    had_room: DFF<Bit>,
    had_data: DFF<Bit>,
    captured: DFF<Bits<8>>,
    captured_enabled: DFF<Bit>,
    was_reading: DFF<Bit>,
    driven: DFF<FifoDrive>,
    may_turn: Signal<Local, Bit>,
    word: Signal<Local, BusWord>,
}

impl FifoPort {
    /// The reads that are on their way through the pads when the port decides to stop.
    pub const RECEIVE_SLACK: usize = 3;

    pub fn new(chip: Chip) -> Self {
        let gatherer = match chip {
            Chip::Ft232h => vec![],
            Chip::Ft60x { burst_words, patience, .. } => vec![Gatherer::new(burst_words, patience)],
        };
        build! { clock, txe_n, rxf_n, bus_data, bus_enabled, drive_next, drive, data, valid, pop, backlog, received,
                 received_valid, received_full, replayer, turn, allowed, had_room, had_data, captured, captured_enabled,
                 was_reading, driven, may_turn, word;
            gatherer: gatherer,
            splitter: Splitter::new(chip.bus_bytes()),
        }
    }
}

impl Logic for FifoPort {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, turn, allowed, had_room, had_data, captured, captured_enabled, was_reading, driven);
        clock!(self, clock, splitter, replayer);
        self.had_room.d.next = !self.txe_n.val();
        self.had_data.d.next = !self.rxf_n.val();
        self.captured.d.next = self.bus_data.val();
        self.captured_enabled.d.next = self.bus_enabled.val();
        self.was_reading.d.next = self.driven.q.val().read;
        self.received.next = self.captured.q.val();
        self.received_valid.next = self.was_reading.q.val() && self.had_data.q.val() && self.captured_enabled.q.val();

        self.word.next.data = self.data.val();
        self.word.next.partial = false;
        self.splitter.word_valid.next = self.valid.val();
        self.pop.next = self.splitter.word_pop.val();
        self.may_turn.next = true;
        for i in 0..self.gatherer.len() {
            self.gatherer[i].clock.next = self.clock.val();
            self.gatherer[i].data.next = self.data.val();
            self.gatherer[i].data_valid.next = self.valid.val();
            self.gatherer[i].backlog.next = self.backlog.val();
            self.gatherer[i].drained.next = self.replayer.empty.val();
            self.gatherer[i].word_pop.next = self.splitter.word_pop.val();
            self.pop.next = self.gatherer[i].data_pop.val();
            self.word.next = self.gatherer[i].word.val();
            self.splitter.word_valid.next = self.gatherer[i].word_valid.val();
            // A turn would break a burst, unless the chip has paused it already.
            self.may_turn.next = self.gatherer[i].resting.val() || !self.had_room.q.val();
        }
        self.splitter.word.next = self.word.val();
        self.splitter.part_pop.next = self.replayer.pop.val();
        self.replayer.word.next = self.splitter.part.val();
        self.replayer.valid.next = self.splitter.part_valid.val();
        self.replayer.had_room.next = self.had_room.q.val();
        self.replayer.allowed.next = self.allowed.q.val();

        self.drive_next.next.data = self.replayer.word_next.val().data;
        self.drive_next.next.partial = self.replayer.word_next.val().partial;
        self.drive_next.next.write = self.replayer.offer_next.val() && !self.txe_n.val();
        self.drive_next.next.drives = false;
        self.drive_next.next.read = false;
        self.drive_next.next.output_enable = false;
        self.allowed.d.next = false;
        match self.turn.q.val() {
            Turn::Write => {
                self.drive_next.next.drives = self.driven.q.val().drives || self.had_room.q.val();
                if self.had_data.q.val() && !self.received_full.val() && self.may_turn.val() {
                    self.turn.d.next = Turn::Stop;
                } else {
                    self.allowed.d.next = self.driven.q.val().drives || self.had_room.q.val();
                }
            }
            Turn::Stop => {
                self.drive_next.next.drives = self.driven.q.val().drives;
                self.turn.d.next = Turn::Float;
            }
            Turn::Float => self.turn.d.next = Turn::Enable,
            Turn::Enable => {
                self.drive_next.next.output_enable = true;
                self.turn.d.next = Turn::Read;
            }
            Turn::Read => {
                self.drive_next.next.output_enable = true;
                self.drive_next.next.read = true;
                if !self.had_data.q.val() || self.received_full.val() {
                    self.turn.d.next = Turn::Release;
                }
            }
            Turn::Release => self.turn.d.next = Turn::Settle,
            _ => self.turn.d.next = Turn::Write,
        }
        self.driven.d.next = self.drive_next.val();
        self.drive.next = self.driven.q.val();
    }
}
