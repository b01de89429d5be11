//! Verilog from a block.

use rust_hdl_core::prelude::*;

/// The Verilog of `block` as a module called `name`, with a module of its own for each block inside.
///
/// # Panics
/// If the block leaves a signal undriven or has a combinational loop.
pub fn modules(name: &str, mut block: impl Block) -> String {
    block.connect_all();
    if let Err(fault) = check_all(&block) {
        panic!("{name} is miswired: {fault:?}");
    }
    let mut defines = ModuleDefines::default();
    block.accept(name, &mut defines);
    defines.defines()
}
