//! Lossless compression, at two samples a cycle. `dvp_protocol::samples` gives the format.

use super::BytePacker;
use crate::camera::Pair;
use crate::prelude::*;

/// The even or the odd samples: predicts each, and turns each eight residuals into bit planes.
#[derive(LogicBlock)]
struct Lane {
    pub clock: Signal<In, Clock>,
    pub advance: Signal<In, Bit>,
    pub ten_bit: Signal<In, Bit>,
    pub far: Signal<In, Bit>,
    /// An 8-bit sample comes in the top bits.
    pub sample: Signal<In, Bits<10>>,
    pub sample_valid: Signal<In, Bit>,
    pub new_line: Signal<In, Bit>,
    /// Two steps after `sample_valid`, and whether that sample was its group's first.
    pub collect: Signal<In, Bit>,
    pub collect_first: Signal<In, Bit>,
    /// One step after the group's last `collect`: fills the outputs.
    pub latch: Signal<In, Bit>,
    /// Planes 0 to 3, 4 to 7, and 8 and 9, a byte each. Those past `width` are zero.
    pub low_planes: Signal<Out, Bits<32>>,
    pub middle_planes: Signal<Out, Bits<32>>,
    pub high_planes: Signal<Out, Bits<32>>,
    pub width: Signal<Out, Bits<4>>,
    /// These two are stored less mid-scale, so that a line starts from zero.
    latest: DFF<Bits<10>>,
    prediction: DFF<Bits<10>>,
    residual: DFF<Bits<10>>,
    zigzag: DFF<Bits<10>>,
    any_set: DFF<Bits<10>>,
    filling: [DFF<Bits<8>>; 10],
    filled: [DFF<Bits<8>>; 10],
    filled_width: DFF<Bits<4>>,
    doubled: Signal<Local, Bits<10>>,
    sign_mask: Signal<Local, Bits<10>>,
    /// The number of planes that a residual with each bit set needs.
    widths: [Constant<Bits<4>>; 10],
}

impl Default for Lane {
    fn default() -> Self {
        build! { clock, advance, ten_bit, far, sample, sample_valid, new_line, collect, collect_first, latch, low_planes,
                 middle_planes, high_planes, width, latest, prediction, residual, zigzag, any_set, filling, filled,
                 filled_width, doubled, sign_mask;
            widths: std::array::from_fn(|bit| constant(bit + 1)),
        }
    }
}

impl Logic for Lane {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, latest, prediction, residual, zigzag, any_set, filled_width);
        self.width.next = self.filled_width.q.val();
        self.low_planes.next = bit_cast::<32, 8>(self.filled[0].q.val())
            | (bit_cast::<32, 8>(self.filled[1].q.val()) << 8)
            | (bit_cast::<32, 8>(self.filled[2].q.val()) << 16)
            | (bit_cast::<32, 8>(self.filled[3].q.val()) << 24);
        self.middle_planes.next = bit_cast::<32, 8>(self.filled[4].q.val())
            | (bit_cast::<32, 8>(self.filled[5].q.val()) << 8)
            | (bit_cast::<32, 8>(self.filled[6].q.val()) << 16)
            | (bit_cast::<32, 8>(self.filled[7].q.val()) << 24);
        self.high_planes.next =
            bit_cast::<32, 8>(self.filled[8].q.val()) | (bit_cast::<32, 8>(self.filled[9].q.val()) << 8);
        self.doubled.next = (self.residual.q.val() >> 1) & 0xFE;
        self.sign_mask.next = 0xFF.into();
        if self.ten_bit.val() {
            self.doubled.next = self.residual.q.val() << 1;
            self.sign_mask.next = 0x3FF.into();
        }
        if self.advance.val() {
            self.residual.d.next = (self.sample.val() ^ 0x200) - self.prediction.q.val();
            if self.new_line.val() {
                self.latest.d.next = 0.into();
                self.prediction.d.next = 0.into();
            } else if self.sample_valid.val() {
                self.latest.d.next = self.sample.val() ^ 0x200;
                self.prediction.d.next = self.sample.val() ^ 0x200;
                if self.far.val() {
                    self.prediction.d.next = self.latest.q.val();
                }
            }
            self.zigzag.d.next = self.doubled.val();
            if self.residual.q.val().get_bit(9) {
                self.zigzag.d.next = self.doubled.val() ^ self.sign_mask.val();
            }
            if self.collect.val() {
                self.any_set.d.next = self.any_set.q.val() | self.zigzag.q.val();
                if self.collect_first.val() {
                    self.any_set.d.next = self.zigzag.q.val();
                }
            }
            if self.latch.val() {
                self.filled_width.d.next = 0.into();
            }
        }
        for i in 0..10 {
            self.filling[i].clock.next = self.clock.val();
            self.filled[i].clock.next = self.clock.val();
            self.filling[i].d.next = self.filling[i].q.val();
            self.filled[i].d.next = self.filled[i].q.val();
            if self.advance.val() && self.collect.val() {
                self.filling[i].d.next = (self.filling[i].q.val() >> 1).replace_bit(7, self.zigzag.q.val().get_bit(i));
            }
            if self.advance.val() && self.latch.val() {
                self.filled[i].d.next = self.filling[i].q.val();
                if self.any_set.q.val().get_bit(i) {
                    self.filled_width.d.next = self.widths[i].val();
                }
            }
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
enum Run {
    Idle,
    Header,
    Low,
    Middle,
    High,
}

/// A group comes in over eight steps at the least, and leaves in seven: its header, then each lane's planes in runs
/// of up to four, four and two bytes. It moves only at an edge that finds `advance` high.
#[derive(LogicBlock, Default)]
pub struct Compressor {
    pub clock: Signal<In, Clock>,
    pub advance: Signal<In, Bit>,
    pub ten_bit: Signal<In, Bit>,
    /// Whether the even (bit 0) and odd samples are predicted from four back.
    pub far: Signal<In, Bits<2>>,
    pub pair: Signal<In, Pair>,
    /// A group's last word comes at most 13 steps after its last pair.
    pub word: Signal<Out, Bits<32>>,
    pub valid: Signal<Out, Bit>,
    lanes: [Lane; 2],
    /// Delay lines for `valid`, and for a group's first and last pair.
    valids: DFF<Bits<2>>,
    firsts: DFF<Bits<2>>,
    lasts: DFF<Bits<3>>,
    run: DFF<Run>,
    odd_lane: DFF<Bit>,
    run_bytes: DFF<Bits<32>>,
    run_count: DFF<Bits<3>>,
    width: Signal<Local, Bits<4>>,
    low: Signal<Local, Bits<32>>,
    middle: Signal<Local, Bits<32>>,
    high: Signal<Local, Bits<32>>,
    packer: BytePacker,
}

impl Logic for Compressor {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, valids, firsts, lasts, run, odd_lane, run_bytes, run_count);
        clock!(self, clock, packer);
        for i in 0..2 {
            self.lanes[i].clock.next = self.clock.val();
            self.lanes[i].advance.next = self.advance.val();
            self.lanes[i].ten_bit.next = self.ten_bit.val();
            self.lanes[i].far.next = self.far.val().get_bit(i);
            self.lanes[i].sample_valid.next = self.pair.val().valid;
            self.lanes[i].new_line.next = self.pair.val().new_line;
            self.lanes[i].collect.next = self.valids.q.val().get_bit(1);
            self.lanes[i].collect_first.next = self.firsts.q.val().get_bit(1);
            self.lanes[i].latch.next = self.lasts.q.val().get_bit(2);
        }
        self.lanes[0].sample.next = self.pair.val().even;
        self.lanes[1].sample.next = self.pair.val().odd;

        self.width.next = self.lanes[0].width.val();
        self.low.next = self.lanes[0].low_planes.val();
        self.middle.next = self.lanes[0].middle_planes.val();
        self.high.next = self.lanes[0].high_planes.val();
        if self.odd_lane.q.val() {
            self.width.next = self.lanes[1].width.val();
            self.low.next = self.lanes[1].low_planes.val();
            self.middle.next = self.lanes[1].middle_planes.val();
            self.high.next = self.lanes[1].high_planes.val();
        }
        if self.advance.val() {
            self.valids.d.next = (self.valids.q.val() << 1).replace_bit(0, self.pair.val().valid);
            self.firsts.d.next = (self.firsts.q.val() << 1).replace_bit(0, self.pair.val().place == 0);
            self.lasts.d.next =
                (self.lasts.q.val() << 1).replace_bit(0, self.pair.val().valid && self.pair.val().place.all());
            self.run_bytes.d.next = 0.into();
            self.run_count.d.next = 0.into();
            match self.run.q.val() {
                Run::Header => {
                    self.run_bytes.d.next = (bit_cast::<32, 4>(self.lanes[1].width.val()) << 4)
                        | bit_cast::<32, 4>(self.lanes[0].width.val());
                    self.run_count.d.next = 1.into();
                    self.run.d.next = Run::Low;
                }
                Run::Low => {
                    self.run_bytes.d.next = self.low.val();
                    self.run_count.d.next = self.width.val().get_bits::<3>(0);
                    if self.width.val().get_bits::<2>(2).any() {
                        self.run_count.d.next = 4.into();
                    }
                    self.run.d.next = Run::Middle;
                }
                Run::Middle => {
                    self.run_bytes.d.next = self.middle.val();
                    if self.width.val().get_bit(3) {
                        self.run_count.d.next = 4.into();
                    } else if self.width.val().get_bit(2) {
                        self.run_count.d.next = self.width.val().get_bits::<3>(0) & 3;
                    }
                    self.run.d.next = Run::High;
                }
                Run::High => {
                    self.run_bytes.d.next = self.high.val();
                    if self.width.val().get_bit(3) {
                        self.run_count.d.next = self.width.val().get_bits::<3>(0) & 3;
                    }
                    self.odd_lane.d.next = !self.odd_lane.q.val();
                    self.run.d.next = Run::Low;
                    if self.odd_lane.q.val() {
                        self.run.d.next = Run::Idle;
                    }
                }
                _ => {}
            }
            if self.lasts.q.val().get_bit(2) {
                self.run.d.next = Run::Header;
            }
        }
        self.packer.advance.next = self.advance.val();
        self.packer.bytes.next = self.run_bytes.q.val();
        self.packer.count.next = self.run_count.q.val();
        self.packer.flush.next = self.pair.val().flush;
        self.word.next = self.packer.word.val();
        self.valid.next = self.packer.valid.val();
    }
}
