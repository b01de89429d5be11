//! The ways to run the design agree.

use std::time::Duration;

use dvp_protocol::register::signals;
use dvp_testbench::Gateware;
use dvp_testbench::fpga::Waveform;
use dvp_testbench::pins::US;

use crate::support::*;

#[test]
fn frames_survive_synchronisers_that_are_late_at_random() {
    for (pclk_mhz, gated, choppy) in
        [(7.3, false, true), (23.7, true, false), (59.9, false, false), (91.0, false, true)]
    {
        let mut setup = Setup::new((70, 9), patchy).with(Gateware::Jittered);
        (setup.camera.generic.pclk_mhz, setup.camera.generic.blanking) = (pclk_mhz, (200, 4));
        (setup.camera.gated, setup.signals, setup.chip.choppy) =
            (Some(gated), u16::from(gated) * signals::GATED, choppy);
        captures(&setup, COMPRESSED, 25);
    }
}

#[test]
fn rust_hdls_simulator_delivers_the_same_frames() {
    // Frames come so fast that they fill a USB packet: waiting for the latency timer would take minutes.
    let mut setup = Setup::new((40, 3), patchy).with(Gateware::Interpreted);
    (setup.camera.generic.pclk_mhz, setup.camera.generic.blanking) = (45.0, (8, 3));
    captures(&setup, COMPRESSED, 2);
}

#[test]
fn a_waveform_covers_the_time_that_was_asked_for() {
    let folder = tempfile::tempdir().unwrap();
    let (mut setup, path) = (Setup::new((16, 2), noise), folder.path().join("wave.vcd"));
    setup.board.waveform = Some(Waveform { path: path.clone(), from: 30 * US, until: 40 * US });
    setup.power_up().board.run_for(Duration::from_micros(50));
    let waveform = std::fs::read_to_string(path).unwrap();
    let times: Vec<u64> = waveform.lines().filter_map(|line| line.strip_prefix('#')?.parse().ok()).collect();
    assert!(times.len() > 1000 && times.iter().all(|time| (30 * US..40 * US).contains(time)));
    assert!(waveform.contains(" cam_pclk ") && waveform.contains("module framer"));
}
