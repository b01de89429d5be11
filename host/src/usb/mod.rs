//! A USB device as the links see it, whether behind libusb or on the virtual board.

mod chip;
mod find;
mod libusb;
mod ring;

use std::time::Duration;

pub use chip::{Chip, FTDI};
pub use find::{OpenError, open};

/// What enumeration says about a device.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct DeviceInfo {
    pub vendor: u16,
    pub product: u16,
    /// `bcdDevice`.
    pub release: u16,
    pub serial: Option<String>,
    /// Where it is plugged in, for messages.
    pub place: String,
    /// The bus's signalling rate: 12, 480 or 5000.
    pub speed_mbit: u32,
    /// `wMaxPacketSize` of the bulk IN endpoint.
    pub packet_bytes: usize,
    /// Whether its time passes more slowly than the host's.
    pub simulated: bool,
}

impl DeviceInfo {
    /// The FIFO chip that it is, if any.
    pub fn chip(&self) -> Option<Chip> {
        Chip::identify(self.vendor, self.product, self.release)
    }
}

/// The fields of a vendor request.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Request {
    pub request: u8,
    pub value: u16,
    pub index: u16,
}

/// Why a transfer failed.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum UsbError {
    #[error("the device was unplugged")]
    Unplugged,
    #[error("the device refused a request")]
    Refused,
    #[error("the device did not answer in time")]
    TimedOut,
    #[error("{0}")]
    Other(String),
}

/// A claimed device.
pub trait UsbDevice: Send {
    fn info(&self) -> &DeviceInfo;

    /// Time since the device was opened, on its own clock.
    fn elapsed(&self) -> Duration;

    /// A vendor request that reads; gives the number of bytes.
    fn control_read(&mut self, request: Request, reply: &mut [u8]) -> Result<usize, UsbError>;

    /// A vendor request that writes.
    fn control_write(&mut self, request: Request, data: &[u8]) -> Result<(), UsbError>;

    /// Sends all of `data`.
    fn bulk_write(&mut self, endpoint: u8, data: &[u8], timeout: Duration) -> Result<(), UsbError>;

    /// Queues `transfers` reads of `transfer_bytes` each, and keeps them queued until [`Self::stop_reading`].
    fn start_reading(&mut self, endpoint: u8, transfer_bytes: usize, transfers: usize) -> Result<(), UsbError>;

    /// Puts the next finished read in `buffer`, whose old allocation may be taken for reuse.
    /// Gives `false` if none finished within `wait` of the host's time.
    fn next_transfer(&mut self, buffer: &mut Vec<u8>, wait: Duration) -> Result<bool, UsbError>;

    /// Cancels the reads.
    fn stop_reading(&mut self);
}
