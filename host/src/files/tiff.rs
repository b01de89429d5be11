//! TIFF, and DNG, which is a TIFF with more tags. Both are one uncompressed strip.

use std::collections::BTreeMap;
use std::time::{Duration, UNIX_EPOCH};

use super::colour::{channel_means, filter_colours};
use super::{Pixels, append_wide, metadata};
use crate::{Frame, FrameInfo, PixelFormat};

mod tag {
    pub const NEW_SUBFILE_TYPE: u16 = 254;
    pub const IMAGE_WIDTH: u16 = 256;
    pub const IMAGE_LENGTH: u16 = 257;
    pub const BITS_PER_SAMPLE: u16 = 258;
    pub const COMPRESSION: u16 = 259;
    pub const PHOTOMETRIC: u16 = 262;
    pub const DESCRIPTION: u16 = 270;
    pub const MAKE: u16 = 271;
    pub const MODEL: u16 = 272;
    pub const STRIP_OFFSETS: u16 = 273;
    pub const ORIENTATION: u16 = 274;
    pub const SAMPLES_PER_PIXEL: u16 = 277;
    pub const ROWS_PER_STRIP: u16 = 278;
    pub const STRIP_BYTE_COUNTS: u16 = 279;
    pub const X_RESOLUTION: u16 = 282;
    pub const Y_RESOLUTION: u16 = 283;
    pub const PLANAR_CONFIGURATION: u16 = 284;
    pub const RESOLUTION_UNIT: u16 = 296;
    pub const SOFTWARE: u16 = 305;
    pub const DATE_TIME: u16 = 306;
    pub const CFA_REPEAT_PATTERN_DIM: u16 = 33421;
    pub const CFA_PATTERN: u16 = 33422;
    pub const EXPOSURE_TIME: u16 = 33434;
    pub const EXIF: u16 = 34665;
    pub const ISO_SPEED: u16 = 34855;
    pub const EXIF_VERSION: u16 = 36864;
    pub const DATE_TIME_ORIGINAL: u16 = 36867;
    pub const DNG_VERSION: u16 = 50706;
    pub const DNG_BACKWARD_VERSION: u16 = 50707;
    pub const UNIQUE_CAMERA_MODEL: u16 = 50708;
    pub const BLACK_LEVEL: u16 = 50714;
    pub const WHITE_LEVEL: u16 = 50717;
    pub const COLOR_MATRIX_1: u16 = 50721;
    pub const AS_SHOT_NEUTRAL: u16 = 50728;
    pub const CALIBRATION_ILLUMINANT_1: u16 = 50778;
}

const BLACK_IS_ZERO: u16 = 1;
const RGB: u16 = 2;
const COLOUR_FILTER_ARRAY: u16 = 32803;
const LINEAR_RAW: u16 = 34892;
const D65: u16 = 21;
/// No sensor is calibrated, so its primaries are taken to be sRGB's.
const XYZ_TO_SRGB: [f64; 9] = [3.2406, -1.5372, -0.4986, -0.9689, 1.8758, 0.0415, 0.0557, -0.2040, 1.0570];

struct Field {
    kind: u16,
    count: usize,
    bytes: Vec<u8>,
}

impl Field {
    fn bytes(values: &[u8]) -> Self {
        Self { kind: 1, count: values.len(), bytes: values.to_vec() }
    }

    fn text(text: &str) -> Self {
        Self { kind: 2, count: text.len() + 1, bytes: text.bytes().chain([0]).collect() }
    }

    fn shorts(values: &[u16]) -> Self {
        Self { kind: 3, count: values.len(), bytes: values.iter().flat_map(|value| value.to_le_bytes()).collect() }
    }

    fn long(value: usize) -> Self {
        Self { kind: 4, count: 1, bytes: (value as u32).to_le_bytes().to_vec() }
    }

    /// In millionths.
    fn rationals(values: &[f64], signed: bool) -> Self {
        let terms = values.iter().flat_map(|value| [(value * 1e6).round() as i32, 1_000_000]);
        Self {
            kind: if signed { 10 } else { 5 },
            count: values.len(),
            bytes: terms.flat_map(i32::to_le_bytes).collect(),
        }
    }
}

type Directory = BTreeMap<u16, Field>;

fn directory(info: &FrameInfo, photometric: u16, bits: &[u16]) -> Directory {
    let mut fields = Directory::from([
        (tag::NEW_SUBFILE_TYPE, Field::long(0)),
        (tag::IMAGE_WIDTH, Field::long(info.width)),
        (tag::IMAGE_LENGTH, Field::long(info.height)),
        (tag::BITS_PER_SAMPLE, Field::shorts(bits)),
        (tag::COMPRESSION, Field::shorts(&[1])),
        (tag::PHOTOMETRIC, Field::shorts(&[photometric])),
        (tag::DESCRIPTION, Field::text(&metadata(info).to_string())),
        (tag::MAKE, Field::text("dvp")),
        (tag::MODEL, Field::text(if info.sensor.is_empty() { "sensor" } else { &info.sensor })),
        (tag::ORIENTATION, Field::shorts(&[1])),
        (tag::SAMPLES_PER_PIXEL, Field::shorts(&[bits.len() as u16])),
        (tag::ROWS_PER_STRIP, Field::long(info.height)),
        (tag::X_RESOLUTION, Field::rationals(&[1.0], false)),
        (tag::Y_RESOLUTION, Field::rationals(&[1.0], false)),
        (tag::PLANAR_CONFIGURATION, Field::shorts(&[1])),
        (tag::RESOLUTION_UNIT, Field::shorts(&[1])),
        (tag::SOFTWARE, Field::text(concat!("dvp ", env!("CARGO_PKG_VERSION")))),
    ]);
    fields.extend(info.unix_time_us.and_then(date_time).map(|text| (tag::DATE_TIME, Field::text(&text))));
    fields
}

/// UTC, as `2026:12:21 15:04:05`.
fn date_time(unix_us: u64) -> Option<String> {
    const YEAR_10000_US: u64 = 253_402_300_800_000_000;
    let time = (unix_us < YEAR_10000_US).then(|| UNIX_EPOCH + Duration::from_micros(unix_us))?;
    Some(humantime::format_rfc3339_seconds(time).to_string().replace('-', ":").replace('T', " ").replace('Z', ""))
}

fn exif(info: &FrameInfo) -> Directory {
    let mut fields = Directory::from([(tag::EXIF_VERSION, Field { kind: 7, ..Field::bytes(b"0230") })]);
    fields.extend(info.settings.exposure_us.map(|us| (tag::EXPOSURE_TIME, Field::rationals(&[us / 1e6], false))));
    fields.extend(info.settings.gain.map(|gain| (tag::ISO_SPEED, Field::shorts(&[(gain * 100.0).round() as u16]))));
    fields.extend(info.unix_time_us.and_then(date_time).map(|text| (tag::DATE_TIME_ORIGINAL, Field::text(&text))));
    fields
}

/// A directory that lies at offset `at`, followed by the values too long for its entries.
fn serialise(fields: &Directory, at: usize) -> Vec<u8> {
    let long_values_at = at + 2 + 12 * fields.len() + 4;
    let (mut entries, mut long_values) = ((fields.len() as u16).to_le_bytes().to_vec(), Vec::new());
    for (&tag, field) in fields {
        entries.extend([tag, field.kind].map(u16::to_le_bytes).as_flattened());
        entries.extend((field.count as u32).to_le_bytes());
        let mut bytes = field.bytes.clone();
        bytes.resize(bytes.len().next_multiple_of(2).max(4), 0);
        if bytes.len() > 4 {
            entries.extend(((long_values_at + long_values.len()) as u32).to_le_bytes());
            long_values.extend(bytes);
        } else {
            entries.extend(bytes);
        }
    }
    [entries, vec![0; 4], long_values].concat()
}

/// Writes everything up to the strip.
fn write_head(info: &FrameInfo, mut fields: Directory, strip_bytes: usize, out: &mut Vec<u8>) {
    const HEADER: &[u8] = b"II*\0\x08\0\0\0";
    fields.extend([tag::STRIP_BYTE_COUNTS, tag::STRIP_OFFSETS, tag::EXIF].map(|tag| (tag, Field::long(strip_bytes))));
    let exif_at = HEADER.len() + serialise(&fields, 0).len();
    let exif = serialise(&exif(info), exif_at);
    fields.extend([(tag::EXIF, Field::long(exif_at)), (tag::STRIP_OFFSETS, Field::long(exif_at + exif.len()))]);
    out.extend([HEADER, &serialise(&fields, HEADER.len()), &exif].concat());
}

pub(super) fn tiff(info: &FrameInfo, pixels: &Pixels, out: &mut Vec<u8>) {
    let depth = pixels.depth(info);
    let (photometric, channels) = if matches!(pixels, Pixels::Rgb(_)) { (RGB, 3) } else { (BLACK_IS_ZERO, 1) };
    let fields = directory(info, photometric, &vec![8 * depth as u16; channels]);
    write_head(info, fields, info.width * info.height * channels * depth, out);
    pixels.append(info, u16::to_le_bytes, out);
}

pub(super) fn dng(frame: &Frame, out: &mut Vec<u8>) {
    let info = &frame.info;
    let mut fields = directory(info, LINEAR_RAW, &[16]);
    fields.extend([
        (tag::DNG_VERSION, Field::bytes(&[1, 4, 0, 0])),
        (tag::DNG_BACKWARD_VERSION, Field::bytes(&[1, 1, 0, 0])),
        (tag::UNIQUE_CAMERA_MODEL, Field::text(&format!("dvp {}", info.sensor))),
        (tag::BLACK_LEVEL, Field::shorts(&[info.black_level])),
        (tag::WHITE_LEVEL, Field::shorts(&[info.white_level()])),
    ]);
    if let PixelFormat::Bayer(order) = info.format {
        let means = channel_means(frame, order);
        fields.extend([
            (tag::PHOTOMETRIC, Field::shorts(&[COLOUR_FILTER_ARRAY])),
            (tag::CFA_REPEAT_PATTERN_DIM, Field::shorts(&[2, 2])),
            (tag::CFA_PATTERN, Field::bytes(&filter_colours(order).map(|colour| colour as u8))),
            (tag::COLOR_MATRIX_1, Field::rationals(&XYZ_TO_SRGB, true)),
            (tag::CALIBRATION_ILLUMINANT_1, Field::shorts(&[D65])),
            (tag::AS_SHOT_NEUTRAL, Field::rationals(&means, false)),
        ]);
    }
    write_head(info, fields, 2 * frame.samples.len(), out);
    append_wide(&frame.samples, u16::to_le_bytes, out);
}
