//! Host driver for the `dvp` camera bridge.

#![warn(missing_docs)]

#[doc(hidden)]
pub mod bridge;
mod camera;
#[doc(hidden)]
pub mod doctor;
mod error;
#[doc(hidden)]
pub mod files;
mod frame;
#[doc(hidden)]
pub mod link;
#[doc(hidden)]
pub mod recording;
#[doc(hidden)]
pub mod sensor;
#[doc(hidden)]
pub mod stream;
#[doc(hidden)]
pub mod usb;

#[doc(hidden)]
pub use camera::Prepared;
pub use camera::{
    Camera, Compress, Config, Controls, Device, Edge, Event, Lanes, Pclk, Polarity, Pulse, Rect, Restart, Signals,
    Stats, StopHandle, Strobe, SyncStyle, Trigger,
};
pub use error::{Activity, Error};
pub use files::FileError;
pub use frame::{Bayer, Frame, FrameInfo, PixelFormat, Settings};
pub use stream::{Loss, LossCause};
