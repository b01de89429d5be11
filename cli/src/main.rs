//! The `dvp` command. Each subcommand has a file of its own.

mod advice;
mod completions;
mod controls;
mod interrupt;
mod sensors;
mod udev;

use std::io::Write;
use std::process::ExitCode;

use clap::{Parser, Subcommand};

/// Raw frames from parallel image sensors, through an FPGA and a USB FIFO chip.
#[derive(Parser)]
#[command(name = "dvp", version, max_term_width = 110)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
#[allow(clippy::large_enum_variant)]
enum Command {
    /// List the sensors, or check a profile or .cfg file and print what it would do
    Sensors(sensors::Args),
    /// Print the udev rules that give you access to the FIFO chips on Linux
    Udev,
    /// Print a shell's completion script
    Completions(completions::Args),
}

fn run(command: Command) -> anyhow::Result<ExitCode> {
    match command {
        Command::Sensors(args) => sensors::run(args),
        Command::Udev => udev::run(),
        Command::Completions(args) => completions::run(args),
    }
}

fn main() -> ExitCode {
    let command = Cli::parse().command;
    // `println!` panics when its output is closed or full. That is an ordinary failure, and unwinding stops the bridge.
    let report_bug = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| match panic.payload().downcast_ref::<String>() {
        Some(text) if text.starts_with("failed printing to") => drop(writeln!(std::io::stderr(), "error: {text}")),
        _ => report_bug(panic),
    }));
    match std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| run(command))) {
        Ok(outcome) => outcome.unwrap_or_else(|error| advice::report(&error)),
        Err(_) => ExitCode::FAILURE,
    }
}
