//! The flags that choose a device, shared by every subcommand that needs one.

use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::bail;
use dvp::bridge::Bridge;
use dvp::usb::UsbDevice;
use dvp::{Config, Device};
use dvp_testbench::device::DeviceSpec;

use crate::advice::Usage;
use crate::interrupt;

#[derive(clap::Args)]
#[command(next_help_heading = "Device")]
pub struct DeviceArgs {
    /// usb, usb:SERIAL, sim, sim:KEY=VALUE,... (sim:help lists the keys), or a recording's file
    #[arg(long, default_value = "usb")]
    device: DeviceSpec,
    /// What the virtual sensor sees: a PGM of its own samples, or an ordinary picture
    #[arg(long, value_name = "FILE")]
    scene: Option<PathBuf>,
    /// The longest wait for a reply or a whole frame [default: by the frame rate, on the device's own clock]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    pub timeout: Option<Duration>,
}

pub fn seconds(text: &str) -> Result<Duration, String> {
    const A_YEAR: f64 = 365.0 * 86_400.0;
    let number = text.parse().ok().filter(|number| (1e-6..=A_YEAR).contains(number));
    number.map(Duration::from_secs_f64).ok_or("expected a number of seconds, from 0.000001 to a year".into())
}

impl DeviceArgs {
    pub fn device(&self) -> anyhow::Result<Device> {
        self.device_for(None)
    }

    /// A virtual board that names no sensor of its own carries `sensor`, if there is a model of it.
    pub fn device_for(&self, sensor: Option<&str>) -> anyhow::Result<Device> {
        let mut spec = self.device.clone();
        match &mut spec {
            DeviceSpec::Sim(sim) => sim.complete(self.scene.as_deref(), sensor),
            _ if self.scene.is_some() => bail!(Usage("--scene needs --device sim".into())),
            _ => {}
        }
        Ok(spec.device()?)
    }

    /// Adds the timeout, and makes Ctrl-C stop the camera.
    pub fn complete(&self, mut config: Config) -> Config {
        (config.timeout, config.stop) = (self.timeout, interrupt::flag().into());
        config
    }

    pub fn recording(&self) -> Option<&Path> {
        if let DeviceSpec::Recording(path) = &self.device { Some(path) } else { None }
    }

    pub fn usb(&self) -> anyhow::Result<Box<dyn UsbDevice>> {
        Ok(self.device()?.claim()?)
    }

    pub fn bridge(&self) -> anyhow::Result<Bridge> {
        Ok(Bridge::open(self.usb()?, self.timeout, interrupt::flag())?)
    }
}
