//! Host driver for the `dvp` camera bridge.

#![warn(missing_docs)]

#[doc(hidden)]
pub mod bridge;
mod frame;
#[doc(hidden)]
pub mod link;
#[doc(hidden)]
pub mod recording;
#[doc(hidden)]
pub mod stream;
#[doc(hidden)]
pub mod usb;

pub use frame::{Bayer, Frame, FrameInfo, PixelFormat, Settings};
pub use stream::{Loss, LossCause};
