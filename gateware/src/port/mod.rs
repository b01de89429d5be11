//! The synchronous 245 FIFO bus of an FT232H, FT2232H, FT600 or FT601, in the chip's clock domain.

mod fifo_port;
mod gatherer;
mod replayer;
mod splitter;

pub use fifo_port::{Chip, FifoDrive, FifoPort};
pub use gatherer::Gatherer;
pub use replayer::Replayer;
pub use splitter::Splitter;

use crate::prelude::*;

/// What one write puts on the bus. A narrow bus uses the low bits.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct BusWord {
    pub data: Bits<32>,
    /// Only the lowest byte is enabled.
    pub partial: Bit,
}
