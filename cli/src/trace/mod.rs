//! `dvp trace`

mod vcd;

use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Duration;

use anyhow::anyhow;
use dvp::bridge::{Bridge, BridgeError};
use dvp::files::{AppendFile, write_whole};
use dvp::sensor::{Profile, bus::Bus, power};
use dvp::stream::{Layout, Message};
use dvp::{Config, Prepared};
use dvp_protocol::register::{Control, capture};

use crate::advice::with_help;
use crate::controls::SensorArgs;
use crate::device::DeviceArgs;

/// Longer than the slowest trace takes to fill a packet, so that silence for this long means that it has ended.
const QUIET: Duration = Duration::from_millis(10);
const TRIGGER_PATIENCE: Duration = Duration::from_secs(2);
const MAX_SAMPLES: i64 = 1 << 24;

#[derive(Clone, Copy, clap::ValueEnum)]
enum Start {
    /// At once
    Now,
    /// At the next edge of VSYNC
    Vsync,
    /// At the next edge of HREF
    Href,
}

#[derive(clap::Args)]
pub struct Args {
    /// The VCD file to write
    #[arg(long, value_name = "FILE")]
    out: PathBuf,
    /// When the trace starts
    #[arg(long, default_value = "now")]
    start: Start,
    /// Take one sample in this many cycles of the bridge's clock
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u16).range(1..=256))]
    every: u16,
    /// The most samples; a trace ends sooner if the bridge's buffer fills
    #[arg(long, value_name = "N", default_value_t = 100_000, value_parser = clap::value_parser!(u32).range(1..=MAX_SAMPLES))]
    samples: u32,
    /// Leave the sensor as the last command left it
    #[arg(long)]
    no_setup: bool,
    /// Replace the file if it exists
    #[arg(long)]
    force: bool,
    #[command(flatten)]
    device: DeviceArgs,
    #[command(flatten)]
    sensor: SensorArgs,
}

pub fn run(args: Args) -> anyhow::Result<ExitCode> {
    let config = args.device.complete(args.sensor.config()?);
    AppendFile::check_free(&args.out, args.force)?;
    let wanted = Profile::named(config.sensor.as_deref())?;
    let device = args.device.device_for(config.sensor.as_deref())?.claim()?;
    let mut bridge = Bridge::open(device, config.timeout, crate::interrupt::flag())?;
    if !args.no_setup {
        use dvp::Error::{NoSensor, SccbStuck, UnknownSensor, WrongSensor};
        match set_up(&mut bridge, &config, wanted.as_ref()) {
            // These are when a trace is wanted most.
            Err(error @ (NoSensor { .. } | SccbStuck | UnknownSensor { .. } | WrongSensor { .. })) => {
                eprintln!("warning: {error}; tracing the pins as they are");
            }
            other => other?,
        }
    }
    let samples = record(&mut bridge, &args)?;
    let period_ns = 1e9 * f64::from(args.every) / f64::from(bridge.identity().clock_hz);
    drop(bridge);

    let mut text = Vec::new();
    vcd::write(&samples, period_ns, &mut text)?;
    write_whole(&args.out, &text, args.force)?;
    let (count, length_us) = (samples.len(), samples.len() as f64 * period_ns / 1e3);
    println!("{}: {count} samples, one every {period_ns:.1} ns, {length_us:.0} µs in all", args.out.display());
    Ok(ExitCode::SUCCESS)
}

/// Writes the sensor's registers, and asks nothing of its signals.
fn set_up(bridge: &mut Bridge, config: &Config, wanted: Option<&Profile>) -> Result<(), dvp::Error> {
    let profile = power::find(bridge, wanted, true)?.profile;
    Bus::new(bridge, &profile.registers, &mut Default::default()).run(&Prepared::new(&profile, config)?.steps()?)
}

fn record(bridge: &mut Bridge, args: &Args) -> anyhow::Result<Vec<u16>> {
    let (start, awaited) = match args.start {
        Start::Now => (0, "sample"),
        Start::Vsync => (capture::TRACE_ON_VSYNC, "edge on VSYNC"),
        Start::Href => (capture::TRACE_ON_HREF, "edge on HREF"),
    };
    bridge.write(Control::TraceDivider, args.every - 1)?;
    bridge.start(Layout::Words, capture::SOURCE_TRACE | start)?;
    let (deadline, mut samples) = (bridge.deadline(TRIGGER_PATIENCE), Vec::new());
    loop {
        let before = samples.len();
        match take_arrivals(bridge, &mut samples) {
            Ok(true) => {}
            Ok(false) => {
                eprintln!("warning: data was lost on the link, and the trace ends there");
                break;
            }
            Err(BridgeError::Interrupted) if !samples.is_empty() => break,
            Err(error) => return Err(error.into()),
        }
        if samples.len() >= args.samples as usize || before > 0 && samples.len() == before {
            break;
        }
        if samples.is_empty() && bridge.expired(&deadline) {
            let error = anyhow!("no {awaited} in {:.1?}", deadline.length);
            return Err(with_help(error, "trace with `--start now` to see what the pins do"));
        }
    }
    samples.truncate(args.samples as usize);
    Ok(samples)
}

/// Adds what comes in [`QUIET`], and gives whether it had no gap.
fn take_arrivals(bridge: &mut Bridge, samples: &mut Vec<u16>) -> Result<bool, BridgeError> {
    bridge.wait(QUIET)?;
    while let Some(message) = bridge.arrived() {
        match message {
            Message::Words { after_gap: true, .. } => return Ok(false),
            Message::Words { bytes, .. } => samples.extend(bytes.as_chunks().0.iter().copied().map(u16::from_le_bytes)),
            _ => {}
        }
    }
    Ok(true)
}
