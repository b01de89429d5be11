//! Finds the bridge among the devices on the bus, and claims it.

use std::time::Duration;

use rusb::{Context, Device, DeviceHandle, Speed, UsbContext};

use super::libusb::{LibusbDevice, VENDOR_IN};
use super::{Chip, DeviceInfo, FTDI, UsbDevice};
use crate::link::eeprom;

/// Why no device could be opened.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum OpenError {
    #[error("no FT232H, FT2232H, FT600 or FT601 was found on USB")]
    NotFound,
    #[error("no device with the serial number {wanted} was found; plugged in: {}", present.join("; "))]
    NoSuchSerial { wanted: String, present: Vec<String> },
    #[error("several devices could be the bridge: {}", present.join("; "))]
    Several { present: Vec<String> },
    #[error("cannot open the {chip} at {place} (0403:{:04x}): permission denied", chip.product())]
    Permission { chip: Chip, place: String },
    #[error("the {chip} at {place} is in use by another program")]
    Busy { chip: Chip, place: String },
    #[error("cannot open the {chip} at {place}: it is bound to a driver that libusb cannot use")]
    WrongDriver { chip: Chip, place: String },
    #[error("cannot open the {chip} at {place}: {cause}")]
    Failed { chip: Chip, place: String, cause: String },
    #[error("no USB bus was found: {0}")]
    NoBus(String),
}

/// Claims the bridge with this serial number, or the only one.
pub fn open(serial: Option<&str>) -> Result<Box<dyn UsbDevice>, OpenError> {
    let devices = Context::new().and_then(|context| context.devices());
    let devices = devices.map_err(|error| OpenError::NoBus(error.to_string()))?;
    let mut candidates: Vec<_> = devices.iter().filter_map(Candidate::examine).collect();
    let sightings: Vec<_> = candidates.iter().map(|candidate| candidate.sighting.clone()).collect();
    let chosen = candidates.swap_remove(choose(&sightings, serial)?);
    Ok(Box::new(chosen.claim()?))
}

/// What can be learnt about a device without taking it from its driver.
#[derive(Clone, Debug)]
struct Sighting {
    chip: Chip,
    place: String,
    serial: Option<String>,
    /// Why it cannot be opened.
    refusal: Option<OpenError>,
    /// Many FPGA boards carry an FT2232H of their own for programming. Its EEPROM tells it from a FIFO.
    programmer: bool,
}

impl Sighting {
    fn describe(&self) -> String {
        let serial = self.serial.as_ref().map_or("no serial number".into(), |serial| format!("serial number {serial}"));
        format!("{} at {}, {serial}", self.chip, self.place)
    }
}

fn choose(sightings: &[Sighting], serial: Option<&str>) -> Result<usize, OpenError> {
    let matching = |test: &dyn Fn(&Sighting) -> bool| -> Vec<usize> {
        (0..sightings.len()).filter(|&index| test(&sightings[index])).collect()
    };
    let mut fitting = match serial {
        Some(_) => matching(&|each| each.serial.as_deref() == serial),
        None => matching(&|each| !each.programmer),
    };
    if fitting.is_empty() && serial.is_none() {
        fitting = matching(&|_| true);
    }
    match (&fitting[..], serial) {
        ([only], _) => Ok(*only),
        ([], Some(wanted)) if !sightings.is_empty() => {
            // A device that cannot be opened hides its serial number, so it may be the one.
            let refusal = sightings.iter().filter(|each| !each.programmer).find_map(|each| each.refusal.clone());
            let present = sightings.iter().map(Sighting::describe).collect();
            Err(refusal.unwrap_or(OpenError::NoSuchSerial { wanted: wanted.into(), present }))
        }
        ([], _) => Err(OpenError::NotFound),
        (several, _) => {
            Err(OpenError::Several { present: several.iter().map(|&index| sightings[index].describe()).collect() })
        }
    }
}

struct Candidate {
    sighting: Sighting,
    release: u16,
    handle: rusb::Result<DeviceHandle<Context>>,
}

impl Candidate {
    fn examine(device: Device<Context>) -> Option<Self> {
        let descriptor = device.device_descriptor().ok()?;
        let rusb::Version(major, minor, patch) = descriptor.device_version();
        let release = u16::from_be_bytes([major, minor << 4 | patch]);
        let chip = Chip::identify(descriptor.vendor_id(), descriptor.product_id(), release)?;
        let place = format!("bus {}, address {}", device.bus_number(), device.address());
        let handle = device.open().and_then(|handle| {
            // A control request hangs a revision A FT60x that is streaming, so make sure that nobody is using it.
            if chip.is_ft60x() {
                handle.claim_interface(0)?;
            }
            Ok(handle)
        });
        let opened = handle.as_ref().ok();
        let sighting = Sighting {
            chip,
            serial: opened.and_then(|handle| handle.read_serial_number_string_ascii(&descriptor).ok()),
            refusal: handle.as_ref().err().map(|&error| refusal(chip, &place, error)),
            programmer: chip == Chip::Ft2232h && !opened.is_some_and(is_set_to_fifo),
            place,
        };
        Some(Self { sighting, release, handle })
    }

    fn claim(self) -> Result<LibusbDevice, OpenError> {
        let Sighting { chip, place, serial, .. } = self.sighting;
        let handle = self.handle.and_then(|handle| claim_interfaces(handle, chip));
        let handle = handle.map_err(|error| refusal(chip, &place, error))?;
        let (speed_mbit, packet_bytes) = match handle.device().speed() {
            Speed::Low | Speed::Full => (12, 64),
            Speed::Super | Speed::SuperPlus => (5000, 1024),
            _ => (480, 512),
        };
        let info = DeviceInfo {
            vendor: FTDI,
            product: chip.product(),
            release: self.release,
            serial,
            place,
            speed_mbit,
            packet_bytes: bulk_in_packet_bytes(&handle.device()).unwrap_or(packet_bytes),
            simulated: false,
        };
        Ok(LibusbDevice::new(handle, info))
    }
}

fn claim_interfaces(handle: DeviceHandle<Context>, chip: Chip) -> rusb::Result<DeviceHandle<Context>> {
    // libusb gives the interface back to the serial driver on release. Only Linux has one to detach.
    match handle.set_auto_detach_kernel_driver(true) {
        Ok(()) | Err(rusb::Error::NotSupported) => {}
        Err(error) => return Err(error),
    }
    if handle.active_configuration()? != 1 {
        handle.set_active_configuration(1)?;
    }
    handle.claim_interface(0)?;
    if chip.is_ft60x() {
        handle.claim_interface(1)?;
    }
    Ok(handle)
}

fn bulk_in_packet_bytes(device: &Device<Context>) -> Option<usize> {
    let configuration = device.active_config_descriptor().ok()?;
    let settings = configuration.interfaces().flat_map(|interface| interface.descriptors());
    let endpoint = settings.flat_map(|setting| setting.endpoint_descriptors()).find(|endpoint| {
        endpoint.direction() == rusb::Direction::In && endpoint.transfer_type() == rusb::TransferType::Bulk
    })?;
    Some(endpoint.max_packet_size().into()).filter(|&bytes| bytes >= 8)
}

fn is_set_to_fifo(handle: &DeviceHandle<Context>) -> bool {
    let mut word = [0; 2];
    let read = handle.read_control(VENDOR_IN, eeprom::READ_WORD, 0, 0, &mut word, Duration::from_secs(1));
    read == Ok(2) && eeprom::PortMode::of(Chip::Ft2232h, u16::from_le_bytes(word)) == eeprom::PortMode::Fifo
}

fn refusal(chip: Chip, place: &str, error: rusb::Error) -> OpenError {
    let place = place.into();
    match error {
        rusb::Error::Access => OpenError::Permission { chip, place },
        rusb::Error::Busy => OpenError::Busy { chip, place },
        rusb::Error::NotSupported => OpenError::WrongDriver { chip, place },
        other => OpenError::Failed { chip, place, cause: other.to_string() },
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn module(serial: &str) -> Sighting {
        let place = "bus 1, address 7".into();
        Sighting { chip: Chip::Ft232h, place, serial: Some(serial.into()), refusal: None, programmer: false }
    }

    fn programmer() -> Sighting {
        Sighting { chip: Chip::Ft2232h, serial: None, programmer: true, ..module("") }
    }

    #[test]
    fn a_boards_own_programmer_is_passed_over_unless_it_is_alone() {
        assert_eq!(choose(&[programmer(), module("A")], None), Ok(1));
        assert_eq!(choose(&[programmer()], None), Ok(0));
        assert_eq!(choose(&[], None), Err(OpenError::NotFound));
    }

    #[test]
    fn two_boards_need_a_serial_number() {
        let both = [module("A"), module("B")];
        assert_eq!(choose(&both, Some("B")), Ok(1));
        for wanted in [None, Some("C")] {
            let message = choose(&both, wanted).unwrap_err().to_string();
            assert!(message.contains("serial number A") && message.contains("serial number B"), "{message}");
        }
    }

    #[test]
    fn a_serial_number_hidden_by_permissions_is_reported_as_such() {
        let denied = refusal(Chip::Ft232h, "bus 1, address 7", rusb::Error::Access);
        let closed = Sighting { serial: None, refusal: Some(denied), ..module("") };
        let message = choose(&[module("A"), closed], Some("B")).unwrap_err().to_string();
        assert_eq!(message, "cannot open the FT232H at bus 1, address 7 (0403:6014): permission denied");
    }
}
