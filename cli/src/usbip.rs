//! `dvp usbip`

use std::io;
use std::process::ExitCode;

use anyhow::Context;
use dvp_testbench::device::SimSpec;
use dvp_testbench::usbip::{DEFAULT_PORT, Server};

#[derive(clap::Args)]
pub struct Args {
    /// A virtual board, as sim[:KEY=VALUE,...]; repeat it for several
    #[arg(long, default_value = "sim")]
    device: Vec<SimSpec>,
    /// The TCP port on 127.0.0.1; 0 takes any that is free
    #[arg(long, default_value_t = DEFAULT_PORT)]
    port: u16,
}

pub fn run(args: Args) -> anyhow::Result<ExitCode> {
    let mut server = Server::bind(args.port).with_context(|| format!("cannot listen on port {}", args.port))?;
    let port = server.address()?.port();
    for (number, mut spec) in (1..).zip(args.device) {
        spec.serial.get_or_insert(format!("SIM{number:05}"));
        let (bus_id, info) = server.export(Box::new(move || spec.plug_in().map_err(io::Error::other)))?;
        let serial = info.serial.unwrap_or("no serial number".into());
        println!("{serial}: sudo usbip --tcp-port {port} attach --remote 127.0.0.1 --busid {bus_id}");
    }
    println!("listening on 127.0.0.1:{port}");
    server.run(|error| eprintln!("warning: a connection ended: {error}"));
    Ok(ExitCode::SUCCESS)
}
