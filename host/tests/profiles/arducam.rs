use dvp::Config;
use dvp::sensor::Profile;

use crate::{assert_reads_alike, load, summary};

const SAMPLE: &str = include_str!("version-1.cfg");
const START: &str = "(640, 480) Bayer(Grbg) 10 0x10 (16, 16): 0x301A=0x10 wait=10";

#[test]
fn the_sample_keeps_its_meaning_with_one_links_section_at_a_time() {
    let (profile, mut config) = (load("sample.cfg", SAMPLE).unwrap(), Config::default());
    assert_eq!(summary(&profile, &config), format!("{START} 0x3030=0x30 0x301A=0x10DC"));
    config.mode = Some("usb3".into());
    assert_eq!(summary(&profile, &config), format!("{START} 0x3030=0x60 0x301A=0x10DC"));
    assert_eq!(profile.warnings, [""; 0]);
}

#[test]
fn it_reads_alike_however_it_was_saved() {
    assert_reads_alike("sample.cfg", SAMPLE);
    assert_reads_alike("quoted.cfg", &SAMPLE.replace("640, 480", "\"640, 480\""));
    assert_reads_alike("no-extension", &SAMPLE.to_lowercase());
}

#[test]
fn unknown_and_empty_keys_are_warnings() {
    let profile = load("f.cfg", format!("{SAMPLE}REG =\nREGG = 1, 2\n[notes]\nREG = 1, 2")).unwrap();
    assert_eq!(summary(&profile, &Config::default()), format!("{START} 0x3030=0x30 0x301A=0x10DC"));
    let expected = [
        "f.cfg:35: REG is empty, and is skipped",
        "f.cfg:36: skipped: unknown key `REGG`; did you mean `REG`?",
        "f.cfg:37: unknown section [notes], which is skipped",
    ];
    assert_eq!(profile.warnings, expected);
}

#[test]
fn what_is_ambiguous_is_refused_with_its_line() {
    for (from, to, message) in [
        ("0x10DC", "10DC", "f.cfg:34: REG: `10DC` is not a number"),
        ("0x301A, 0x10DC", "1, 2, 3", "f.cfg:34: REG takes an address and a value"),
        ("I2C_MODE  = 3", "I2C_MODE  = 0", "f.cfg:15: address 0x301A is outside the range 0 to 0xFF"),
        ("0, 2", "5, 0", "f.cfg:7: FORMAT must be 0 to 4"),
        ("SIZE      = 640, 480", "", "f.cfg: [camera parameter] has no SIZE"),
        ("= sample", "= sample_mipi", "f.cfg:4: its name or TYPE says MIPI"),
        ("======CODE_BLOCK_END======", "", "f.cfg:26: this code block has no CODE_BLOCK_END"),
        ("[camera parameter]", "[camera parameter", "f.cfg:2: this section's name has no closing"),
        ("DELAY = 010", "DELAY 10", "f.cfg:16: expected KEY = VALUE"),
    ] {
        let error = load("f.cfg", SAMPLE.replace(from, to)).unwrap_err();
        assert!(error.starts_with(message), "{error}");
    }
}

#[test]
#[ignore = "reads DVP_SHARED"]
fn shared_files_load_or_are_refused_for_a_true_reason() {
    let folder = std::path::PathBuf::from(std::env::var_os("DVP_SHARED").expect("set DVP_SHARED")).join("cfg");
    let load = |name: &str| Profile::load(folder.join(format!("{name}.cfg")).to_str().unwrap());
    for (name, start, writes) in [
        ("OV2640_JPG_8b_320x240_28fps", "(320, 240) Jpeg 8 0x30 (8, 8)", 251),
        ("OV5640_YUV_2592x1944", "(2592, 1944) Yvyu 8 0x3c (16, 8)", 250),
        ("OV5642_RAW_8b_2592x1944_2.5fps", "(2592, 1944) Bayer(Bggr) 8 0x3c (16, 8)", 4264),
        ("OV7670_RGB_8b_640x480_24fps", "(640, 480) Rgb565 8 0x21 (8, 8)", 213),
        ("OV7725_RAW_8b_640x480", "(640, 480) Bayer(Grbg) 8 0x21 (8, 8)", 56),
        ("OV9712_RAW_8b_1280x800_33fps", "(1280, 800) Bayer(Bggr) 8 0x30 (8, 8)", 82),
        ("MT9V034_RAW_10b_640x480", "(640, 480) Bayer(Bggr) 10 0x48 (8, 16)", 5),
        ("MT9M001_MONO_10b_1280x1024_15fps", "(1280, 1024) Mono 10 0x5d (8, 16)", 1),
        ("AR0134_RAW_12b_1280x964_16fps", "(1280, 964) Bayer(Grbg) 10 0x10 (16, 16)", 32),
    ] {
        let summary = summary(&load(name).unwrap(), &Config::default());
        assert_eq!((&summary[..start.len()], summary.matches("=0x").count()), (start, writes), "{name}");
    }
    assert!(load("AR0134_RAW_12b_1280x964_16fps").unwrap().warnings[0].contains("top 10 of the 12 bits"));
    assert!(load("OV5647_MIPI_2Lane_RAW10_8b_1296x972_25fps").unwrap_err().to_string().contains("says MIPI"));
}
