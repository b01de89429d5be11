//! Host driver for the `dvp` camera bridge: raw frames from a parallel image sensor, through an FPGA and a USB FIFO.
//!
//! Open a [`Camera`] on a [`Device`] with a [`Config`], and take its [`Frame`]s. Each is whole; any that is missing is
//! reported as a [`Loss`], with its cause.
//!
//! These examples run on the virtual board of the `dvp-testbench` crate. With hardware, the device is [`Device::usb`].
//!
//! ```
//! use dvp::{Camera, Config, Controls};
//! use dvp_testbench::device::DeviceSpec;
//!
//! let mut config = Config::default();
//! config.mode = Some("cif".into());
//! config.controls.exposure_us = Some(4000.0);
//! let mut camera = Camera::open("sim".parse::<DeviceSpec>()?.device()?, &config)?;
//!
//! let first = camera.next_frame()?.expect("nothing has stopped the camera");
//! assert_eq!((first.info.width, first.info.height, first.samples.len()), (400, 296, 400 * 296));
//!
//! // Frames that are on their way keep the old gain, and say so.
//! let mut controls = Controls::default();
//! controls.gain = Some(2.0);
//! camera.set(&controls)?;
//! for frame in camera {
//!     let frame = frame?;
//!     if frame.info.settings.gain == Some(2.0) {
//!         assert!(frame.samples[0] > first.samples[0]);
//!         break;
//!     }
//! }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! [`Camera::next_event`] also gives the losses, in order with the frames. Here one bit is inverted on the link.
//!
//! ```
//! use dvp::{Camera, Config, Event, LossCause};
//! use dvp_testbench::device::DeviceSpec;
//!
//! let mut config = Config::default();
//! config.sensor = Some("listen".into());
//! let mut camera = Camera::open("sim:sensor=generic,flip_at=20000".parse::<DeviceSpec>()?.device()?, &config)?;
//! while let Some(event) = camera.next_event()? {
//!     match event {
//!         Event::Frame(frame) => assert!(frame.info.number < 10),
//!         Event::Loss(loss) => {
//!             assert_eq!((loss.count, loss.cause), (1, LossCause::Corrupted));
//!             break;
//!         }
//!         _ => {}
//!     }
//! }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! Modules that these pages do not show serve the `dvp` command, and may change in any release.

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
