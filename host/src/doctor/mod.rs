//! Walks the chain from USB to the data lines, and stops at the first broken link.

#![allow(missing_docs)]

pub mod lines;
mod picture;
mod sccb;
mod timing;

use crate::{Config, Device, Error, Prepared, bridge::Bridge, camera::session::Session, sensor::Profile};

/// One link that holds.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Finding {
    pub check: &'static str,
    pub text: String,
    /// It is worth knowing, though capture works.
    pub note: bool,
}

/// What the signals show to be wrong.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fault {
    pub cause: String,
    pub fix: String,
    /// `D0` to `D9`, `PCLK`, `VSYNC`, `HREF`, `SIOC` or `SIOD`.
    pub pins: Vec<String>,
}

/// Why the walk ended early.
#[derive(Debug)]
pub enum Trouble {
    Fault(Fault),
    /// What a capture would have failed with, too.
    Error(Error),
}

impl<E: Into<Error>> From<E> for Trouble {
    fn from(error: E) -> Self {
        Self::Error(error.into())
    }
}

fn fault<T>(pins: &[&str], cause: impl Into<String>, fix: impl Into<String>) -> Result<T, Trouble> {
    Err(Trouble::Fault(Fault {
        cause: cause.into(),
        fix: fix.into(),
        pins: pins.iter().map(|&pin| pin.into()).collect(),
    }))
}

/// One walk.
pub struct Doctor<'a> {
    report: &'a mut dyn FnMut(Finding),
    /// The check in progress, and after trouble the one that failed.
    pub check: &'static str,
    /// What the bitstream says that its board is.
    pub board_id: Option<u8>,
}

impl<'a> Doctor<'a> {
    /// `report` hears of each link as it is found to hold.
    pub fn new(report: &'a mut dyn FnMut(Finding)) -> Self {
        Self { report, check: "profile", board_id: None }
    }

    fn pass(&mut self, text: impl Into<String>) {
        (self.report)(Finding { check: self.check, text: text.into(), note: false });
    }

    fn note(&mut self, text: impl Into<String>) {
        (self.report)(Finding { check: self.check, text: text.into(), note: true });
    }

    pub fn examine(&mut self, device: Device, config: &Config) -> Result<(), Trouble> {
        let wanted = Profile::named(config.sensor.as_deref())?;
        wanted.as_ref().map(|profile| Prepared::new(profile, config)).transpose()?;
        let mut bridge = self.link(device, config)?;
        let powered = self.sensor(&mut bridge, wanted.as_ref())?;
        // Triggers would only hold the frames back.
        let config = Config { trigger: Default::default(), strobe: None, ..config.clone() };
        let mut session = Session::new(bridge, &config, &powered)?;
        session.configure()?;
        let size = self.timing(&mut session)?;
        self.data_lines(&mut session, size)
    }

    fn link(&mut self, device: Device, config: &Config) -> Result<Bridge, Trouble> {
        self.check = "USB device";
        let device = device.claim()?;
        let info = device.info().clone();
        let chip =
            info.chip().map_or_else(|| format!("{:04x}:{:04x}", info.vendor, info.product), |chip| chip.to_string());
        self.pass(format!("{chip} at {}, with permission to use it", info.place));

        self.check = "USB speed";
        match info.speed_mbit {
            speed @ ..480 => {
                return fault(
                    &[],
                    format!("it runs at {speed} Mbit/s, which carries no video"),
                    "use a USB 2 or 3 port and a good cable, with no old hub between",
                );
            }
            480 if info.chip().is_some_and(|chip| chip.is_ft60x()) => {
                self.note("480 Mbit/s; a USB 3 port and cable would carry far more")
            }
            speed => self.pass(format!("{speed} Mbit/s")),
        }

        self.check = "FIFO mode";
        let opened = Bridge::open(device, config.timeout, config.stop.0.clone());
        if !matches!(opened, Err(crate::bridge::BridgeError::Link(_))) {
            self.pass("the chip's stored mode is FIFO");
            self.check = "bitstream";
        }
        let mut bridge = opened?;
        self.board_id = Some((bridge.read(dvp_protocol::register::Status::Identity)? >> 24) as u8);
        let identity = bridge.identity();
        let compressor = if identity.compressor { "with" } else { "without" };
        let (version, kib) = (dvp_protocol::VERSION, identity.buffer_bytes / 1024);
        self.pass(format!("protocol version {version}, a buffer of {kib} KiB, {compressor} the compressor"));
        Ok(bridge)
    }
}
