//! `dvp flash`: loads a bitstream through openFPGALoader.

use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};

use anyhow::{Context, anyhow};
use dvp_constraints::{Board, Family};
use dvp_flow::Tool;

use crate::advice::with_help;
use crate::boards::BoardArg;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    board: BoardArg,
    /// The folder that `dvp build` wrote, or the bitstream in it
    #[arg(value_name = "DIR|FILE")]
    bitstream: PathBuf,
    /// Write the board's flash memory, so that the design survives a power cycle. iCE40 boards always do
    #[arg(long)]
    permanent: bool,
    /// More options for openFPGALoader, such as --ftdi-serial
    #[arg(last = true)]
    loader_options: Vec<String>,
}

/// Another board's bitstream would drive the wrong pins.
fn check_built_for(board: &Board, bitstream: &Path) -> anyhow::Result<()> {
    let report = std::fs::read(bitstream.with_file_name("report.json")).unwrap_or_default();
    let report: serde_json::Value = serde_json::from_slice(&report).unwrap_or_default();
    match report["board"].as_str().filter(|&name| name != board.name) {
        Some(other) => Err(anyhow!("{} was built for {other}, not {}", bitstream.display(), board.name)),
        None if bitstream.is_file() => Ok(()),
        None => Err(anyhow!("there is no bitstream at {}", bitstream.display())),
    }
}

pub fn run(args: Args) -> anyhow::Result<ExitCode> {
    let board = args.board.load()?;
    let mut bitstream = args.bitstream;
    if bitstream.is_dir() {
        bitstream.push(dvp_flow::bitstream_name(&board));
    }
    check_built_for(&board, &bitstream)
        .map_err(|error| with_help(error, format!("make one with `dvp build --board {} --out DIR`", board.name)))?;
    let loader = board.loader.as_ref().ok_or_else(|| {
        with_help(
            anyhow!("{} names no loader", board.name),
            "add `loader:` with a name from `openFPGALoader --list-boards`",
        )
    })?;
    let mut command = Command::new(Tool::LOADER.find().map_err(crate::build::with_advice)?);
    command.args(["-b", loader]).args((args.permanent && board.part.family == Family::Ecp5).then_some("-f"));
    let status = command.args(args.loader_options).arg(&bitstream).status().context("cannot run openFPGALoader")?;
    if !status.success() {
        let help =
            "plug in the board's own USB port; if it picks the FIFO module, unplug that or add `-- --ftdi-serial S`";
        return Err(with_help(anyhow!("openFPGALoader failed ({status})"), help));
    }
    Ok(ExitCode::SUCCESS)
}
