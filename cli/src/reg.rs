//! `dvp reg`: reads, writes and dumps a sensor's registers.

use std::process::ExitCode;

use dvp::Error;
use dvp::bridge::Bridge;
use dvp::sensor::bus::{Bus, Shadow};
use dvp::sensor::registers::{Field, Register, RegisterMap, Step};
use dvp::sensor::{Profile, power};

use crate::device::DeviceArgs;
use crate::interrupt;

#[derive(clap::Args)]
pub struct Args {
    /// Done in order: COM7, 0x12, dsp.0x05 or COM7[6:4] reads; COM7=0x40 writes; wait=10 waits so many milliseconds.
    /// With none, every named register is printed
    #[arg(value_name = "REGISTER[=VALUE]")]
    words: Vec<String>,
    /// Then print every address: all 256 of each bank, or on a 16-bit sensor those that its profile names or writes
    #[arg(long)]
    dump: bool,
    /// Reset the sensor first; otherwise it keeps what the last program left in it
    #[arg(long)]
    reset: bool,
    /// A name from `dvp sensors`, a YAML profile or an ArduCAM .cfg file [default: auto, by its ID]
    #[arg(long, value_name = "auto|NAME|FILE")]
    sensor: Option<String>,
    #[command(flatten)]
    device: DeviceArgs,
}

enum Action {
    Read(String, Field),
    Write(Vec<Step>),
}

pub fn run(args: Args) -> anyhow::Result<ExitCode> {
    let wanted = Profile::named(args.sensor.as_deref())?;
    let device = args.device.device_for(args.sensor.as_deref())?.claim()?;
    let mut bridge = Bridge::open(device, args.device.timeout, interrupt::flag())?;
    let profile = power::find(&mut bridge, wanted.as_ref(), args.reset)?.profile;
    let map = profile.sccb_registers()?;
    // Nothing is written unless every word is right.
    let actions = parse(map, &args.words).map_err(Error::Invalid)?;
    let mut shadow = Shadow::default();
    for action in actions {
        // A word may have reset the sensor.
        shadow.clear();
        let mut bus = Bus::new(&mut bridge, map, &mut shadow);
        match action {
            Action::Write(steps) => bus.run(&steps)?,
            Action::Read(name, field) => println!("{name} = {0:#04X} ({0})", bus.read_field(&field)?),
        }
    }
    if args.dump || args.words.is_empty() {
        let registers = listed(&profile, args.dump)?;
        let digits = usize::from(map.sccb.value_bits / 4);
        for (&register, value) in registers.iter().zip(Bus::new(&mut bridge, map, &mut shadow).read(&registers)?) {
            println!(
                "{:<12}0x{value:0digits$X}  {}",
                map.address_text(register),
                map.name(register).unwrap_or_default()
            );
        }
    }
    Ok(ExitCode::SUCCESS)
}

fn parse(map: &RegisterMap, words: &[String]) -> Result<Vec<Action>, String> {
    let mut bank = None;
    let action = |word: &String| {
        if !word.contains('=') {
            return Ok(Action::Read(word.clone(), map.field_in(word, &mut bank)?));
        }
        let mut steps = Vec::new();
        map.parse_steps(word, &mut bank, &mut steps).map(|()| Action::Write(steps))
    };
    words.iter().map(action).collect()
}

fn listed(profile: &Profile, all: bool) -> Result<Vec<Register>, Error> {
    let map = &profile.registers;
    let mut registers: Vec<_> =
        map.names.0.iter().flat_map(|(_, field)| field.parts()).map(|part| part.register).collect();
    if all && map.sccb.register_bits == 8 {
        let banks =
            map.banks.as_ref().map_or(vec![None], |banks| banks.values.0.iter().map(|&(_, bank)| Some(bank)).collect());
        registers.extend(banks.into_iter().flat_map(|bank| (0..=255).map(move |address| Register { bank, address })));
    } else if all || registers.is_empty() {
        let steps = profile.select(None, None, &[])?.steps()?.into_iter();
        registers.extend(
            steps.filter_map(|step| if let Step::Write { register, .. } = step { Some(register) } else { None }),
        );
    }
    registers.sort_unstable();
    registers.dedup();
    Ok(registers)
}
