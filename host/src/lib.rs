//! Host driver for the `dvp` camera bridge.

#![warn(missing_docs)]

mod frame;
#[doc(hidden)]
pub mod link;
pub mod stream;
#[doc(hidden)]
pub mod usb;

pub use frame::{Bayer, Frame, FrameInfo, PixelFormat, Settings};
pub use stream::{Loss, LossCause};
