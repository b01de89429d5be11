//! Where a camera's frames come from.

use std::{fmt, path::PathBuf};

use crate::{
    Config, Error,
    bridge::Bridge,
    usb::{self, UsbDevice},
};

/// Claims the device with this serial number, or the only one.
type Opener = Box<dyn FnMut(Option<&str>) -> Result<Box<dyn UsbDevice>, Error> + Send>;

/// A bridge on USB, or a recording of one.
pub struct Device(pub(super) Origin);

pub(super) enum Origin {
    Port(Port),
    Recording(PathBuf),
}

/// A device that can be opened again after an unplug.
pub(super) struct Port {
    open: Opener,
    serial: Option<String>,
}

impl Port {
    pub fn claim(&mut self) -> Result<Box<dyn UsbDevice>, Error> {
        let device = (self.open)(self.serial.as_deref())?;
        self.serial = self.serial.take().or(device.info().serial.clone());
        Ok(device)
    }

    pub fn connect(&mut self, config: &Config) -> Result<Bridge, Error> {
        Ok(Bridge::open(self.claim()?, config.timeout, config.stop.0.clone())?)
    }
}

impl Device {
    /// The only bridge that is plugged in.
    pub fn usb() -> Self {
        Self::on_usb(None)
    }

    /// The bridge whose FIFO chip has this serial number.
    pub fn serial(serial: impl Into<String>) -> Self {
        Self::on_usb(Some(serial.into()))
    }

    /// A file that [`Config::record`] made. It plays back with the configuration that it was made with.
    pub fn recording(path: impl Into<PathBuf>) -> Self {
        Self(Origin::Recording(path.into()))
    }

    fn on_usb(serial: Option<String>) -> Self {
        Self(Origin::Port(Port { open: Box::new(|serial| Ok(usb::open(serial)?)), serial }))
    }

    #[doc(hidden)]
    pub fn from_usb(device: Box<dyn UsbDevice>) -> Self {
        let mut device = Some(device);
        Self::from_opener(move || Ok(device.take().ok_or(usb::OpenError::NotFound)?))
    }

    /// `open` is called again after each unplug.
    #[doc(hidden)]
    pub fn from_opener(mut open: impl FnMut() -> Result<Box<dyn UsbDevice>, Error> + Send + 'static) -> Self {
        Self(Origin::Port(Port { open: Box::new(move |_| open()), serial: None }))
    }

    /// Claims the USB device, for work below a camera.
    #[doc(hidden)]
    pub fn claim(self) -> Result<Box<dyn UsbDevice>, Error> {
        match self.0 {
            Origin::Port(mut port) => port.claim(),
            Origin::Recording(path) => {
                Err(Error::Invalid(format!("this needs a board, and {} is a recording", path.display())))
            }
        }
    }
}

impl fmt::Debug for Device {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match &self.0 {
            Origin::Port(port) => out.debug_tuple("Usb").field(&port.serial).finish(),
            Origin::Recording(path) => out.debug_tuple("Recording").field(path).finish(),
        }
    }
}
