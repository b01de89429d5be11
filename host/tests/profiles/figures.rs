//! The profiles against the figures that the datasheets print.

use dvp::sensor::Profile;

type Size = (u16, u16);

/// Sensor, mode, size, frames a second, and where the datasheet gives them, PCLK in MHz and the totals with blanking.
#[rustfmt::skip]
#[allow(clippy::type_complexity)]
const DATASHEETS: &[(&str, &str, Size, f64, Option<f64>, Option<Size>)] = &[
    // Key specifications, table 1, and figures 13 to 15.
    ("ov2640", "uxga", (1600, 1200), 15.0, Some(36.0), Some((1922, 1248))),
    ("ov2640", "svga", (800, 600), 30.0, None, Some((1190, 672))),
    ("ov2640", "cif", (400, 296), 60.0, None, Some((595, 336))),
    // Table 9 and its notes.
    ("ov5620", "5mp", (2592, 1944), 7.5, Some(48.0), Some((2592 + 660, 1944 + 24))),
    ("ov5620", "1.3mp", (1280, 960), 30.0, Some(48.0), Some((1280 + 360, 960 + 17))),
    ("ov5620", "d1md", (864, 600), 60.0, Some(48.0), Some((864 + 436, 600 + 17))),
    ("ov5620", "qfmd", (1280, 480), 60.0, Some(48.0), Some((1280 + 332, 480 + 17))),
    ("ov5620", "hf", (1280, 240), 120.0, Some(48.0), Some((1280 + 280, 240 + 17))),
    ("ov5620", "vga", (640, 480), 60.0, Some(24.0), None),
    ("ov5620", "qvga", (320, 240), 120.0, Some(12.0), None),
    // Key specifications and table 2.
    ("ov9640", "sxga", (1280, 960), 15.0, None, None),
    ("ov9640", "vga", (640, 480), 30.0, None, None),
    ("ov9640", "qvga", (320, 240), 60.0, None, None),
    ("ov9640", "qqvga", (160, 120), 60.0, None, None),
    ("ov9640", "cif", (352, 288), 60.0, None, None),
    ("ov9640", "qcif", (176, 144), 120.0, None, None),
    ("ov9640", "qqcif", (88, 72), 120.0, None, None),
    // Key specifications, and the converters' 12 MHz.
    ("ov7640", "vga", (640, 480), 30.0, Some(12.0), None),
    ("ov7640", "qvga", (320, 240), 60.0, None, None),
    ("ov7140", "vga", (640, 480), 30.0, Some(12.0), None),
    ("ov7140", "qvga", (320, 240), 60.0, None, None),
];

#[test]
fn sizes_clocks_and_frame_rates_are_the_datasheets() {
    for &(sensor, mode, size, fps, pclk_mhz, total) in DATASHEETS {
        let profile = Profile::load(sensor).unwrap();
        assert_eq!(profile.document.modes.0.len(), DATASHEETS.iter().filter(|row| row.0 == sensor).count(), "{sensor}");
        assert_eq!(profile.power().xclk_mhz, 24.0);
        for format in profile.formats_of(mode) {
            let setup = profile.select(Some(mode), Some(format), &[]).unwrap();
            let layer = &setup.layer;
            assert_eq!(
                (layer.size, layer.pixel_mhz, layer.total),
                (Some(size), pclk_mhz.or(layer.pixel_mhz), total.or(layer.total))
            );
            assert!((setup.timing().unwrap().fps() / fps - 1.0).abs() < 0.005, "{}", setup.title());
        }
    }
}

#[test]
fn every_entry_says_what_it_rests_on_and_keeps_to_the_pclk_that_the_boards_are_timed_for() {
    for profile in Profile::built_in().iter().filter(|profile| profile.has_sccb()) {
        let document = &profile.document;
        for (name, layer) in [&document.modes, &document.formats, &document.variants].iter().flat_map(|table| &table.0)
        {
            assert!(layer.basis.is_some(), "{} {name}", profile.name());
        }
        for (mode, format) in
            document.modes.names().flat_map(|mode| profile.formats_of(mode).map(move |format| (mode, format)))
        {
            let setup = profile.select(Some(mode), Some(format), &[]).unwrap();
            let clocks = setup.pixel_format().samples_per_pixel().unwrap_or(1) as f64;
            assert!(setup.timing().unwrap().pixel_hz * clocks <= 72e6, "{}", setup.title());
        }
    }
}
