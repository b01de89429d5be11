//! `dvp doctor`: prints each link of the chain as it is checked, and the first that is broken.

use std::process::ExitCode;

use dvp::doctor::{Doctor, Fault, Finding, Trouble};
use dvp_constraints::Board;
use serde_json::json;

use crate::controls::SensorArgs;
use crate::device::DeviceArgs;
use crate::help;

#[derive(clap::Args)]
pub struct Args {
    /// End with one line of JSON: `ok`, and the `pins` at fault
    #[arg(long)]
    json: bool,
    /// Your own board's file, for the names of its header pins; a built-in board is known by its bitstream
    #[arg(long, value_name = "NAME|FILE")]
    board: Option<String>,
    #[command(flatten)]
    device: DeviceArgs,
    #[command(flatten)]
    sensor: SensorArgs,
}

pub fn run(args: Args) -> anyhow::Result<ExitCode> {
    let config = args.device.complete(args.sensor.config()?);
    let board = args.board.as_deref().map(Board::find).transpose()?;
    let device = args.device.device_for(config.sensor.as_deref())?;
    let mut notes = Vec::new();
    let mut print = |Finding { check, text, note }| {
        println!("{:<6}{check:<15}{text}", if note { "note" } else { "ok" });
        notes.extend(note.then_some(text));
    };
    let mut doctor = Doctor::new(&mut print);
    let outcome = doctor.examine(device, &config);
    let (check, board) = (doctor.check, board.or(doctor.board_id.and_then(Board::with_id)));
    let fault = match outcome {
        Ok(()) => None,
        Err(Trouble::Fault(fault)) => Some(fault),
        Err(Trouble::Error(error)) => Some(as_fault(error.into())?),
    };
    let mut summary = json!({"ok": fault.is_none(), "pins": [], "notes": notes});
    if let Some(Fault { cause, fix, pins }) = &fault {
        println!("FAULT {check:<15}{cause}");
        let places: Vec<_> = board.iter().flat_map(|board| pins.iter().filter_map(|pin| place(board, pin))).collect();
        if !places.is_empty() {
            println!("      {:<15}{}", "where", places.join("; "));
        }
        println!("      {:<15}{}", "fix", fix.replace('\n', &format!("\n{:21}", "")));
        summary = json!({"ok": false, "pins": pins, "check": check, "cause": cause, "fix": fix, "notes": notes});
    }
    if args.json {
        println!("{summary}");
    }
    Ok(if fault.is_some() { ExitCode::FAILURE } else { ExitCode::SUCCESS })
}

/// A mistake in the command line stays an error.
fn as_fault(error: anyhow::Error) -> anyhow::Result<Fault> {
    if help::is_usage(&error) {
        return Err(error);
    }
    let advice = help::for_error(&error).unwrap_or_else(|| "run the doctor again".into());
    let fix = advice.split(", then run `dvp doctor`").next().unwrap_or_default().into();
    Ok(Fault { cause: error.to_string(), fix, pins: Vec::new() })
}

fn place(board: &Board, name: &str) -> Option<String> {
    let pin = board.pin(&format!("cam_{}", name.to_lowercase()))?;
    Some(match &pin.header {
        Some(header) => format!("{name} is {header} (FPGA pin {})", pin.ball),
        None => format!("{name} is FPGA pin {}", pin.ball),
    })
}
