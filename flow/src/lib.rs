//! Takes the bridge from Rust-HDL through yosys and nextpnr to a bitstream, and checks its timing at the pins.

mod error;
mod generate;

pub use error::Error;
pub use generate::generate;
