//! Each block on its own, in rust-hdl's simulator. `DVP_WAVES=DIR` writes a VCD file for each test.

mod base;
mod camera;
mod control;
mod stream;

use std::fs::File;
use std::ops::{Deref, DerefMut};

use rust_hdl_core::prelude::*;
use rust_hdl_core::vcd_probe::VCDProbe;

/// A block with its inputs in the test's hands.
struct Bench<B: Block> {
    block: B,
    waves: Option<VCDProbe<File>>,
    time: u64,
}

/// Picks one of a block's clocks.
type ClockOf<B> = fn(&mut B) -> &mut Signal<In, Clock>;

impl<B: Block> Bench<B> {
    fn new(block: B) -> Self {
        let waves = std::env::var_os("DVP_WAVES").map(|folder| {
            let name = std::thread::current().name().unwrap_or("test").replace("::", "-");
            let file = File::create(std::path::Path::new(&folder).join(name + ".vcd")).unwrap();
            write_vcd_dump(write_vcd_header(file, &block), &block)
        });
        let mut bench = Self { block, waves, time: 0 };
        bench.settle();
        bench
    }

    fn settle(&mut self) {
        assert!(simulate(&mut self.block, 200), "the block does not settle");
        self.time += 1000;
        self.waves = self.waves.take().map(|mut waves| {
            waves.timestamp(self.time).unwrap();
            write_vcd_change(waves, &self.block)
        });
    }

    /// Applies the inputs, then gives one whole cycle of a clock.
    fn tick(&mut self, clock: ClockOf<B>) {
        self.settle();
        for level in [true, false] {
            clock(&mut self.block).next = level.into();
            self.settle();
        }
    }
}

impl<B: Block> Deref for Bench<B> {
    type Target = B;

    fn deref(&self) -> &B {
        &self.block
    }
}

impl<B: Block> DerefMut for Bench<B> {
    fn deref_mut(&mut self) -> &mut B {
        &mut self.block
    }
}
