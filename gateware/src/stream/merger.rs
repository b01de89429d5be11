//! Puts replies and events between the buffered packets.

use dvp_protocol::packet::{MAGIC, MAGIC_BITS};

use crate::prelude::*;

const LENGTH_SHIFT: usize = MAGIC_BITS as usize;

#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
enum Stage {
    Choose,
    Message,
    /// The header and the payload.
    Body,
    Trailer,
    Check,
}

/// Messages go first, so they never wait behind the deep buffer, and are never dropped.
///
/// A word that should be a header and is not is skipped, so a fault in external memory costs packets, not the stream.
#[derive(LogicBlock)]
pub struct Merger {
    pub clock: Signal<In, Clock>,
    /// Packets that start while this is high are thrown away, and one that runs dry is given up.
    pub discard: Signal<In, Bit>,
    pub packet_data: Signal<In, Bits<32>>,
    pub packet_valid: Signal<In, Bit>,
    pub packet_pop: Signal<Out, Bit>,
    /// Valid for a whole message at a time, with a gap after it.
    pub message_data: Signal<In, Bits<32>>,
    pub message_valid: Signal<In, Bit>,
    pub message_pop: Signal<Out, Bit>,
    /// One more word may follow after this rises.
    pub full: Signal<In, Bit>,
    pub data: Signal<Out, Bits<32>>,
    pub write: Signal<Out, Bit>,
    parameters: Parameters,
    stage: DFF<Stage>,
    /// The stage is one of a packet's.
    in_packet: DFF<Bit>,
    is_header: DFF<Bit>,
    keeping: DFF<Bit>,
    left: DFF<Bits<9>>,
    outgoing: DFF<Bits<32>>,
    writing: DFF<Bit>,
}

impl Default for Merger {
    fn default() -> Self {
        build! { clock, discard, packet_data, packet_valid, packet_pop, message_data, message_valid, message_pop, full, data,
                 write, stage, in_packet, is_header, keeping, left, outgoing, writing;
            parameters: parameters![MAGIC, LENGTH_SHIFT],
        }
    }
}

impl Logic for Merger {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, stage, in_packet, is_header, keeping, left, outgoing, writing);
        self.data.next = self.outgoing.q.val();
        self.write.next = self.writing.q.val();
        self.packet_pop.next = self.in_packet.q.val() && !self.full.val();
        self.message_pop.next = self.stage.q.val() == Stage::Message && !self.full.val();
        self.outgoing.d.next = self.message_data.val();
        self.writing.d.next = self.message_pop.val() && self.message_valid.val();
        if self.in_packet.q.val() {
            self.outgoing.d.next = self.packet_data.val();
        }

        if self.stage.q.val() == Stage::Choose {
            self.is_header.d.next = self.packet_data.val().get_bits::<23>(0) == MAGIC.to_bits();
            self.keeping.d.next = !self.discard.val();
            self.left.d.next = self.packet_data.val().get_bits::<9>(LENGTH_SHIFT);
            if self.message_valid.val() {
                self.stage.d.next = Stage::Message;
            } else if self.packet_valid.val() {
                self.in_packet.d.next = true;
                self.stage.d.next = Stage::Body;
            }
        } else if self.stage.q.val() == Stage::Message {
            if !self.message_valid.val() {
                self.stage.d.next = Stage::Choose;
            }
        } else if self.packet_valid.val() {
            if !self.full.val() {
                self.writing.d.next = self.keeping.q.val() && self.is_header.q.val();
                self.left.d.next = self.left.q.val() - 1;
                if self.stage.q.val() == Stage::Check || !self.is_header.q.val() {
                    self.in_packet.d.next = false;
                    self.stage.d.next = Stage::Choose;
                } else if self.stage.q.val() == Stage::Trailer {
                    self.stage.d.next = Stage::Check;
                } else if self.left.q.val() == 0 {
                    self.stage.d.next = Stage::Trailer;
                }
            }
        } else if self.discard.val() {
            self.in_packet.d.next = false;
            self.stage.d.next = Stage::Choose;
        }
    }
}
