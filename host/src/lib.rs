//! Host driver for the `dvp` camera bridge.

#![warn(missing_docs)]

mod frame;
#[doc(hidden)]
pub mod link;
#[doc(hidden)]
pub mod usb;

pub use frame::{Bayer, Frame, FrameInfo, PixelFormat, Settings};
