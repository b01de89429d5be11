//! Real frames at the datasheets' rates, through the whole driver. They need the folder that `DVP_SHARED` names.

use std::path::PathBuf;

use dvp::{Camera, Config, Device, Event};
use dvp_testbench::device::SimSpec;

const SCENES: [&str; 5] = ["park", "office", "chart", "rose", "dim"];

/// A 10-bit PGM: its path, width and samples.
fn scene(name: &str) -> (PathBuf, usize, Vec<u16>) {
    let folder = std::env::var_os("DVP_SHARED").expect("DVP_SHARED must name the folder that holds frames/");
    let path = PathBuf::from(folder).join(format!("frames/{name}.pgm"));
    let file = std::fs::read(&path).unwrap();
    let [_, size, _, samples] = file.splitn(4, |&byte| byte == b'\n').collect::<Vec<_>>()[..] else {
        panic!("not a PGM")
    };
    let width = str::from_utf8(size).unwrap().split(' ').next().unwrap().parse().unwrap();
    (path, width, samples.as_chunks().0.iter().map(|sample| u16::from_be_bytes(*sample)).collect())
}

/// Takes `frames` in a row with none lost, bit for bit, at `rate` frames a second.
fn delivers(keys: &str, (sensor, mode, rate): (&str, &str, f64), name: &str, frames: usize) {
    let (path, scene_width, samples) = scene(name);
    let mut spec: SimSpec = format!("sim:sensor={sensor},{keys}").parse().unwrap();
    spec.complete(Some(&path), None);
    let (board, _) = spec.power_up().unwrap();
    let mut config = Config::default();
    (config.mode, config.skip) = (Some(mode.into()), Some(0));
    let mut camera = Camera::open(Device::from_usb(Box::new(board.clone())), &config).unwrap();
    let mut times = Vec::new();
    while times.len() < frames {
        let Event::Frame(frame) = camera.next_event().unwrap().unwrap() else { panic!("{name}: a frame was lost") };
        let rows = frame.samples.chunks(frame.info.width).zip(samples.chunks(scene_width).cycle());
        for (y, (row, scene_row)) in rows.enumerate() {
            assert!(row.iter().eq(scene_row.iter().cycle().take(row.len())), "{name}: line {y} differs");
        }
        times.push(frame.info.timestamp_us as f64);
    }
    let measured = 1e6 * (frames - 1) as f64 / (times[frames - 1] - times[0]);
    println!("{sensor} {mode}, {name}, {keys}: {frames} frames at {measured:.2} a second, none lost, bit for bit");
    assert!((measured / rate - 1.0).abs() < 0.01 && board.violations().is_empty());
}

#[test]
#[ignore = "needs DVP_SHARED"]
fn shared_uxga_ten_in_a_row() {
    delivers("link=40", ("ov2640", "uxga", 15.0), "park", 10);
}

#[test]
#[ignore = "slow, and needs DVP_SHARED"]
fn slow_uxga_ten_in_a_row_of_every_scene() {
    SCENES[1..].iter().for_each(|name| delivers("link=40", ("ov2640", "uxga", 15.0), name, 10));
}

#[test]
#[ignore = "slow, and needs DVP_SHARED"]
fn slow_ov5620_at_full_rate_on_usb_2() {
    for name in SCENES {
        delivers("link=40", ("ov5620", "1.3mp", 30.0), name, 3);
        delivers("link=40", ("ov5620", "5mp", 7.5), name, 2);
        delivers("link=36", ("ov5620", "5mp", 7.5), name, 2);
    }
}

#[test]
#[ignore = "slow, and needs DVP_SHARED"]
fn slow_half_a_second_of_stall_at_uxga_loses_nothing_with_sdram() {
    delivers("board=ulx3s-85f,link=40,stall_at=2500000,stall_ms=500", ("ov2640", "uxga", 15.0), "park", 11);
}
