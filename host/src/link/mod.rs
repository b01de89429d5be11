//! A byte stream to and from the FPGA, over either family of FIFO chip.

pub mod eeprom;
mod ft245;
mod ft60x;

use std::time::Duration;

pub use ft245::strip_status;

use crate::usb::{Chip, DeviceInfo, UsbDevice, UsbError};

/// Why a chip cannot be used.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum LinkError {
    #[error("{vendor:04x}:{product:04x} is not an FT232H, FT2232H, FT600 or FT601")]
    UnknownChip { vendor: u16, product: u16 },
    #[error("the {chip} is not in FIFO mode: its EEPROM {found}")]
    NotFifo { chip: Chip, found: String },
    #[error(transparent)]
    Usb(#[from] UsbError),
}

/// What one wait for the FPGA's bytes gave.
#[derive(Debug, PartialEq, Eq)]
pub enum Received<'a> {
    /// The next bytes of the stream.
    Data(&'a [u8]),
    /// The chip was asked and had nothing: all that the FPGA has sent has arrived.
    Idle,
    /// The wait ran out, which says nothing about the FPGA: the bus may be stalled.
    Nothing,
}

/// A chip that is streaming. Dropping it stops the chip.
pub trait Link: Send {
    fn info(&self) -> &DeviceInfo;

    /// Time since the device was opened, on its own clock.
    fn elapsed(&self) -> Duration;

    /// The payload rate that this kind of link is known to keep up.
    fn nominal_mb_per_s(&self) -> f64;

    /// Sends command bytes.
    fn send(&mut self, bytes: &[u8], timeout: Duration) -> Result<(), UsbError>;

    /// Waits for one transfer, for at most `wait` of the host's time.
    fn receive(&mut self, wait: Duration) -> Result<Received<'_>, UsbError>;
}

/// Checks the chip's stored mode, sets it up and starts reading.
pub fn open(device: Box<dyn UsbDevice>) -> Result<Box<dyn Link>, LinkError> {
    let chip = chip_of(device.as_ref())?;
    Ok(if chip.is_ft60x() {
        Box::new(ft60x::Ft60x::open(device, chip)?)
    } else {
        Box::new(ft245::Ft245::open(device, chip)?)
    })
}

fn chip_of(device: &dyn UsbDevice) -> Result<Chip, LinkError> {
    let info = device.info();
    info.chip().ok_or(LinkError::UnknownChip { vendor: info.vendor, product: info.product })
}

/// What bulk transfers carry at full speed and at high speed.
fn usb2_mb_per_s(info: &DeviceInfo) -> f64 {
    if info.speed_mbit < 480 { 1.0 } else { 40.0 }
}
