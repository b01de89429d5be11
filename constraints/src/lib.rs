//! FPGA boards as data: part, clocks and pins. Constraint files, wiring tables and drawings all come from here.

#![warn(missing_docs)]

mod board;
mod drawing;
mod files;
mod part;
mod signal;

pub use board::{Board, Pin};
pub use dvp_textfile::Error;
pub use part::{Family, PadTiming, Part};
pub use signal::{Chip, Peer, Signal};
