//! One control register.

use dvp_protocol::register::Control;

use super::RegisterWrite;
use crate::prelude::*;

/// Holds what the host last wrote to one address. Synthesis removes the bits that nothing reads.
#[derive(LogicBlock)]
pub struct Setting {
    pub clock: Signal<In, Clock>,
    pub bus: Signal<In, RegisterWrite>,
    pub value: Signal<Out, Bits<16>>,
    /// High in the cycle of the write, before `value` changes.
    pub written: Signal<Out, Bit>,
    address: Constant<Bits<5>>,
    stored: DFF<Bits<16>>,
}

impl Setting {
    pub fn new(register: Control) -> Self {
        build! { clock, bus, value, written, stored; address: constant(register as usize) }
    }
}

impl Logic for Setting {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, stored);
        self.value.next = self.stored.q.val();
        self.written.next = self.bus.val().strobe && self.bus.val().address == self.address.val();
        if self.written.val() {
            self.stored.d.next = self.bus.val().value;
        }
    }
}
