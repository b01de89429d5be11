//! Each signal style gives the scene with its setting, and does not without it.

use dvp::{Bayer, Compress, Config, Edge, Error, Lanes, Pclk, PixelFormat, Polarity, SyncStyle};
use dvp_testbench::camera::{Glitch, GlitchKind};

use crate::expected::{Made, assert_raw, compare, light};
use crate::stand::{Stand, changed, config, listen, next};

const SIZE: (usize, usize) = (64, 48);

/// Every choice is made, so that none is found from the signals.
fn plain(format: &str) -> Config {
    changed(listen(format), |config| {
        (config.signals.edge, config.controls.size) = (Some(Edge::Rising), Some(SIZE));
        (config.signals.vsync, config.signals.href) = (Some(Polarity::High), Some(Polarity::High));
    })
}

fn shows_the_scene(stand: &Stand, config: &Config) -> Result<(), String> {
    let mut camera = dvp::Camera::open(stand.device(), config).map_err(|error| error.to_string())?;
    for _ in 0..3 {
        let frame = match camera.next_event().map_err(|error| error.to_string())? {
            Some(dvp::Event::Frame(frame)) if (frame.info.width, frame.info.height) == SIZE => frame,
            other => return Err(format!("{other:.0?}")),
        };
        compare(
            &frame,
            if matches!(frame.info.format, PixelFormat::Bayer(_)) { Made::Raw } else { Made::Colour },
            light,
        )?;
    }
    Ok(())
}

/// The host's timeout stands in for the long default of a source with no stated timing.
#[track_caller]
fn needs(source: &str, format: &str, setting: impl Fn(&mut dvp::Signals)) {
    let stand = Stand::new(&format!("sensor=generic {source}"));
    shows_the_scene(&stand, &changed(plain(format), |config| setting(&mut config.signals))).unwrap();
    let without = changed(plain(format), |config| config.timeout = Some(std::time::Duration::from_secs(1)));
    assert!(shows_the_scene(&stand, &without).is_err(), "it works with the setting off");
}

#[test]
fn falling_edge() {
    needs("edge=falling", "raw", |signals| signals.edge = Some(Edge::Falling));
}

#[test]
fn active_low_vsync() {
    needs("vsync=low", "raw", |signals| signals.vsync = Some(Polarity::Low));
}

#[test]
fn active_low_href() {
    needs("href=low", "raw", |signals| signals.href = Some(Polarity::Low));
}

#[test]
fn gated_clock() {
    needs("pclk=gated", "raw", |signals| signals.pclk = Some(Pclk::Gated));
}

#[test]
fn hsync_with_its_offset() {
    needs("sync=hsync", "raw", |signals| {
        (signals.sync, signals.hsync_offset, signals.first_line) = (Some(SyncStyle::Hsync), Some(32), Some(1));
    });
}

#[test]
fn embedded_sync() {
    needs("sync=itu656 format=uyvy", "yuv uyvy", |signals| signals.sync = Some(SyncStyle::Itu656));
}

#[test]
fn interlaced_fields() {
    needs("interlaced=1", "raw", |signals| signals.interlaced = Some(true));
}

#[test]
fn reversed_bits() {
    needs("reversed=1", "raw", |signals| signals.reverse_bits = Some(true));
}

#[test]
fn swapped_bytes() {
    needs("swap_bytes=1 format=rgb565", "rgb565", |signals| signals.swap_bytes = Some(true));
}

#[test]
fn eight_bits_on_the_lower_lines() {
    needs("lanes=lower", "raw8", |signals| signals.lanes = Some(Lanes::Lower));
}

#[test]
fn listening_finds_edge_polarities_and_size_and_writes_nothing() {
    for source in ["", "edge=falling", "vsync=low", "href=low", "edge=falling vsync=low href=low"] {
        let stand = Stand::new(&format!("sensor=generic address=0x30 {source}"));
        shows_the_scene(&stand, &listen("raw")).unwrap();
        assert_eq!(stand.bench.lock().writes, []);
    }
}

#[test]
fn hsync_polarities_are_found_too() {
    let config = changed(listen("raw"), |config| {
        (config.signals.sync, config.controls.size) = (Some(SyncStyle::Hsync), Some(SIZE));
        (config.signals.hsync_offset, config.signals.first_line) = (Some(32), Some(1));
    });
    shows_the_scene(&Stand::new("sensor=generic sync=hsync href=low vsync=low"), &config).unwrap();
}

#[test]
fn a_wrong_itu656_code_costs_its_frame() {
    let stand = Stand::new("sensor=generic sync=itu656 format=uyvy");
    let mut camera = stand.open(&changed(listen("yuv uyvy"), |config| config.signals.sync = Some(SyncStyle::Itu656)));
    next(&mut camera);
    let frame = stand.bench.lock().frame + 2;
    // The start code's last byte comes just before the pixels, and D2 is one of its protection bits.
    stand.bench.lock().glitches.push(Glitch { frame, line: 9, cycle: 63, kind: GlitchKind::Data(1 << 2) });
    for _ in 0..8 {
        compare(&next(&mut camera), Made::Colour, light).unwrap();
    }
    assert_eq!((camera.stats().damaged, camera.stats().lost), (1, 0));
}

#[test]
fn a_damaged_field_costs_its_frame_and_no_other() {
    let stand = Stand::new("sensor=generic interlaced=1");
    let mut camera = stand.open(&changed(listen("raw"), |config| config.signals.interlaced = Some(true)));
    next(&mut camera);
    let now = stand.bench.lock().frame;
    for (later, line) in [(2, 9), (4, 41), (6, 9), (6, 41)] {
        stand.bench.lock().glitches.push(Glitch { frame: now + later, line, cycle: 0, kind: GlitchKind::ShortLine(4) });
    }
    let frames: Vec<_> = (0..12).map(|_| next(&mut camera)).collect();
    frames.iter().for_each(|frame| assert_raw(frame, SIZE, light));
    assert_eq!((camera.stats().damaged, frames[11].info.number), (3, 15));
}

#[test]
fn a_crop_is_cut_in_the_bridge_and_the_bayer_order_follows() {
    let stand = Stand::new("sensor=generic");
    for compress in [Compress::Off, Compress::On] {
        let crop = |config: &mut Config| (config.controls.crop, config.compress) = ("18x7+10+5".parse().ok(), compress);
        let frame = stand.first_frame(&changed(listen("raw"), crop)).unwrap();
        assert_raw(&frame, (18, 7), |x, y| light(x + 10, y + 5));
        assert_eq!(frame.info.format, PixelFormat::Bayer(Bayer::Grbg));
    }
}

#[test]
fn another_size_is_reported_with_both_and_never_delivered() {
    let wrong = changed(plain("raw"), |config| config.controls.size = Some((48, 64)));
    let error = Stand::new("sensor=generic").first_frame(&wrong).unwrap_err();
    assert!(matches!(error, Error::WrongSize { measured: (64, 48), expected: (48, 64) }), "{error}");
}

#[test]
fn a_cfg_file_reaches_the_sensor_with_each_width_of_address_and_value() {
    let folder = tempfile::tempdir().unwrap();
    for (mode, register, value) in [(0, 0x12, 0x34), (1, 0x12, 0x3456), (2, 0x3012, 0x56), (3, 0x3012, 0x3456)] {
        let path = folder.path().join("mine.cfg");
        let camera = format!("SIZE=64,48\nBIT_WIDTH=10\nFORMAT=0\nI2C_MODE={mode}\nI2C_ADDR=0x90");
        std::fs::write(&path, format!("[camera parameter]\n{camera}\n[register parameter]\nREG={register},{value}"))
            .unwrap();
        let stand = Stand::new(&format!(
            "sensor=generic address=0x48 register_bits={} value_bits={}",
            8 << (mode / 2),
            8 << (mode % 2)
        ));
        let mut camera = stand.open(&changed(config(""), |config| config.sensor = path.to_str().map(String::from)));
        assert_raw(&next(&mut camera), SIZE, light);
        assert_eq!(camera.read_register(&register.to_string()).unwrap(), u32::from(value));
        assert_eq!(stand.bench.lock().writes, [(register, value)]);
    }
}

#[test]
fn polarities_are_found_when_href_falls_as_vsync_rises() {
    for width in [900, 1102, 1405] {
        let stand = Stand::new(&format!("sensor=generic size={width}x2 blanking=2x2 pclk_mhz=71"));
        let config = changed(listen("raw"), |config| {
            config.controls.crop = Some(dvp::Rect { x: 0, y: 0, width: 16, height: 2 })
        });
        assert_eq!(next(&mut dvp::Camera::open(stand.device(), &config).unwrap()).info.width, 16);
    }
}
