//! Turns a device's name, such as `usb:SERIAL` or `sim:KEY=VALUE,...`, into a device.

use std::path::{Path, PathBuf};
use std::str::FromStr;

use dvp::Device;
use dvp::usb::UsbDevice;

/// A device by name.
#[derive(Clone, Debug)]
pub enum DeviceSpec {
    Usb(Option<String>),
    Sim(Box<SimSpec>),
    Recording(PathBuf),
}

impl FromStr for DeviceSpec {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        Ok(match text.split_once(':').map_or((text, None), |(kind, rest)| (kind, Some(rest))) {
            ("usb", Some("")) => return Err("`usb:` needs a serial number after it".into()),
            ("usb", serial) => Self::Usb(serial.map(String::from)),
            ("sim", _) => Self::Sim(Box::new(text.parse()?)),
            _ => Self::Recording(text.into()),
        })
    }
}

impl DeviceSpec {
    pub fn device(self) -> Result<Device, std::io::Error> {
        Ok(match self {
            Self::Usb(serial) => serial.map_or_else(Device::usb, Device::serial),
            Self::Recording(path) => Device::recording(path),
            Self::Sim(spec) => Device::from_usb(spec.plug_in()?),
        })
    }
}

/// A virtual board.
#[derive(Clone, Debug, Default)]
pub struct SimSpec {
    pub serial: Option<String>,
}

impl FromStr for SimSpec {
    type Err = String;

    fn from_str(_: &str) -> Result<Self, String> {
        Ok(Self::default())
    }
}

impl SimSpec {
    pub fn complete(&mut self, _scene: Option<&Path>, _sensor: Option<&str>) {}

    pub fn plug_in(&self) -> Result<Box<dyn UsbDevice>, std::io::Error> {
        Err(std::io::Error::other("this build has no virtual board"))
    }
}
