//! `dvp boards`: the built-in boards, or one board's wiring.

use std::path::PathBuf;
use std::process::ExitCode;

use dvp::files::write_whole;
use dvp_constraints::Board;

use crate::advice::Usage;

/// The `--board` flag of the commands that make or load a bitstream.
#[derive(clap::Args)]
pub struct BoardArg {
    /// A name from `dvp boards`, or a board file
    #[arg(long, value_name = "NAME|FILE")]
    board: String,
}

impl BoardArg {
    pub fn load(&self) -> anyhow::Result<Board> {
        load(&self.board)
    }
}

fn load(name: &str) -> anyhow::Result<Board> {
    Board::find(name).map_err(|error| if error.file == name { error.into() } else { Usage(error.message).into() })
}

#[derive(clap::Args)]
pub struct Args {
    /// Show this board's wiring: a built-in name, or a board file to check
    #[arg(value_name = "NAME|FILE")]
    board: Option<String>,
    /// Also draw the wiring into this file
    #[arg(long, value_name = "FILE", requires = "board")]
    svg: Option<PathBuf>,
    /// Replace a drawing that exists
    #[arg(long, requires = "svg")]
    force: bool,
}

pub fn run(args: Args) -> anyhow::Result<ExitCode> {
    let Some(name) = args.board else {
        for board in Board::built_in() {
            println!("{:<16} {:<13} {}", board.name, board.part.name, board.title);
        }
        return Ok(ExitCode::SUCCESS);
    };
    let board = load(&name)?;
    println!("{}: {} in {}\n{}", board.title, board.part.name, board.package, board.wiring_table());
    for note in &board.notes {
        println!("{note}");
    }
    println!(
        "Join all grounds. All I/O is 3.3 V. SIOC and SIOD each need a 4.7 kΩ pull-up if the camera module has none."
    );
    if let Some(path) = args.svg {
        write_whole(&path, board.wiring_svg().as_bytes(), args.force)?;
    }
    Ok(ExitCode::SUCCESS)
}
