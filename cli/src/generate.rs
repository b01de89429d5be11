//! `dvp generate`: Verilog, constraints and a manifest.

use std::path::PathBuf;
use std::process::ExitCode;

use crate::boards::BoardArg;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    board: BoardArg,
    /// Plain Verilog for any simulator or vendor: no PLL, no pads, tristates split
    #[arg(long)]
    portable: bool,
    /// The folder to write
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
}

pub fn run(args: Args) -> anyhow::Result<ExitCode> {
    dvp_flow::generate(&args.board.load()?, args.portable, &args.out)?;
    eprintln!("wrote {}", args.out.join("dvp_bridge.v").display());
    Ok(ExitCode::SUCCESS)
}
