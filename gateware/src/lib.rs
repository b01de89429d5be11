//! The `dvp` camera bridge in Rust-HDL.
//!
//! [`Bridge`] is the whole design, and [`top`] wraps it in a board's pads. The blocks in the other modules can be
//! used in any Rust-HDL 0.46 design: `examples/line_counter.rs` shows how.

pub mod base;
mod bridge;
pub mod camera;
pub mod control;
mod design;
pub mod port;
mod prelude;
pub mod stream;
pub mod top;
mod verilog;

pub use bridge::Bridge;
pub use design::Design;
pub use verilog::modules;
