//! Two of the bridge's blocks in a design of your own: it measures the lines of a BT.656 source, and hands each
//! length to another clock. Prints its Verilog.

use dvp_gateware::base::DualClockFifo;
use dvp_gateware::camera::EmbeddedSync;
use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

#[derive(LogicBlock)]
struct LineCounter {
    pub pclk: Signal<In, Clock>,
    pub data: Signal<In, Bits<8>>,
    pub clock: Signal<In, Clock>,
    /// Domain `clock`: each line's length, for the one cycle in which `valid` is high.
    pub length: Signal<Out, Bits<12>>,
    pub valid: Signal<Out, Bit>,
    sync: EmbeddedSync,
    count: DFF<Bits<12>>,
    lengths: DualClockFifo<Bits<12>>,
}

impl Logic for LineCounter {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, pclk, sync, count);
        self.sync.data.next = self.data.val();
        self.count.d.next = 0.into();
        if self.sync.active.val() {
            self.count.d.next = self.count.q.val() + 1;
        }
        self.lengths.write_clock.next = self.pclk.val();
        self.lengths.write.next = !self.sync.active.val() && self.count.q.val().any() && !self.lengths.full.val();
        self.lengths.write_data.next = self.count.q.val();
        self.lengths.read_clock.next = self.clock.val();
        self.lengths.pop.next = true;
        self.length.next = self.lengths.data.val();
        self.valid.next = self.lengths.valid.val();
    }
}

fn main() {
    let (pclk, data, clock, length, valid, sync, count) = Default::default();
    let mut design =
        LineCounter { pclk, data, clock, length, valid, sync, count, lengths: DualClockFifo::new(16, 0, 1) };
    // A top's inputs are driven from outside.
    design.pclk.connect();
    design.data.connect();
    design.clock.connect();
    design.connect_all();
    print!("{}", generate_verilog(&design));
}
