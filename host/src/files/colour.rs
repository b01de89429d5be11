//! Any frame as 8-bit sRGB, for looking at. Raw frames get a bilinear demosaic and a grey-world white balance.

use crate::{Bayer, Frame, FrameInfo, PixelFormat};

const GREEN: usize = 1;
/// A scene of one colour is not balanced all the way to grey.
const MAX_BALANCE: f64 = 4.0;

/// The channels (0 red, 1 green, 2 blue) of the top left two by two pixels.
pub(super) fn filter_colours(order: Bayer) -> [usize; 4] {
    match order {
        Bayer::Bggr => [2, 1, 1, 0],
        Bayer::Gbrg => [1, 2, 0, 1],
        Bayer::Grbg => [1, 0, 2, 1],
        Bayer::Rggb => [0, 1, 1, 2],
    }
}

/// Where Y0, U, Y1 and V lie among four samples.
pub(super) fn yuv_places(format: PixelFormat) -> Option<[usize; 4]> {
    match format {
        PixelFormat::Yuyv => Some([0, 1, 2, 3]),
        PixelFormat::Yvyu => Some([0, 3, 2, 1]),
        PixelFormat::Uyvy => Some([1, 0, 3, 2]),
        PixelFormat::Vyuy => Some([1, 2, 3, 0]),
        _ => None,
    }
}

/// Each channel's mean above black, relative to green's.
pub(super) fn channel_means(frame: &Frame, order: Bayer) -> [f64; 3] {
    let (colours, info) = (filter_colours(order), &frame.info);
    let (mut sums, mut counts) = ([1.0; 3], [1.0; 3]);
    // Odd steps meet all four places of the pattern.
    for (y, line) in frame.samples.chunks(info.width).enumerate().step_by(3) {
        for (x, &sample) in line.iter().enumerate().step_by(5) {
            let colour = colours[y % 2 * 2 + x % 2];
            sums[colour] += f64::from(sample.saturating_sub(info.black_level));
            counts[colour] += 1.0;
        }
    }
    let mean = |colour: usize| sums[colour] / counts[colour];
    [0, 1, 2].map(|colour| (mean(colour) / mean(GREEN)).clamp(1.0 / MAX_BALANCE, MAX_BALANCE))
}

/// Red, green and blue for each pixel. A JPEG frame gives nothing.
pub fn to_rgb(frame: &Frame) -> Vec<u8> {
    let info = &frame.info;
    let byte = |sample: u16| (sample >> info.bits.saturating_sub(8)) as u8;
    let words = || frame.samples.chunks_exact(2).map(|pair| u16::from_be_bytes([byte(pair[0]), byte(pair[1])]));
    let widen =
        |value: u16, bits: u32| ((u32::from(value) % (1 << bits) * 255 + (1 << (bits - 1))) / ((1 << bits) - 1)) as u8;
    match info.format {
        PixelFormat::Jpeg => Vec::new(),
        PixelFormat::Bayer(order) => demosaic(frame, order),
        PixelFormat::Mono if info.bits <= 8 => frame.samples.iter().flat_map(|&sample| [byte(sample); 3]).collect(),
        PixelFormat::Mono => {
            let curve = tone_curve(info, 1.0);
            frame.samples.iter().flat_map(|&sample| [look_up(&curve, sample.into()); 3]).collect()
        }
        PixelFormat::Rgb565 => {
            words().flat_map(|word| [widen(word >> 11, 5), widen(word >> 5, 6), widen(word, 5)]).collect()
        }
        PixelFormat::Bgr565 => {
            words().flat_map(|word| [widen(word, 5), widen(word >> 5, 6), widen(word >> 11, 5)]).collect()
        }
        PixelFormat::Rgb555 => {
            words().flat_map(|word| [word >> 10, word >> 5, word].map(|value| widen(value, 5))).collect()
        }
        format => {
            let places = yuv_places(format);
            let mut rgb = Vec::with_capacity(3 * info.width * info.height);
            for four in frame.samples.chunks(2 * info.width).flat_map(|line| line.chunks(4)) {
                // A line of odd width ends in half a pair.
                let [first, u, second, v] =
                    places.unwrap_or([0, 1, 2, 3]).map(|at| four.get(at).map_or(128, |&each| byte(each)));
                let pixels =
                    [first, second].map(|own| if places.is_some() { from_yuv(own, u, v) } else { [u, own, v] });
                rgb.extend(pixels[..four.len() / 2].as_flattened());
            }
            rgb
        }
    }
}

/// BT.601 over the full range, which is what the sensors send.
fn from_yuv(y: u8, u: u8, v: u8) -> [u8; 3] {
    let (y, u, v) = (f32::from(y) + 0.5, f32::from(u) - 128.0, f32::from(v) - 128.0);
    [y + 1.402 * v, y - 0.344_136 * u - 0.714_136 * v, y + 1.772 * u].map(|value| value as u8)
}

pub(super) fn to_yuv(rgb: &[u8]) -> [u8; 3] {
    let [r, g, b] = [0, 1, 2].map(|channel| f32::from(rgb[channel]));
    let y = 0.299 * r + 0.587 * g + 0.114 * b;
    [y + 0.5, (b - y) / 1.772 + 128.5, (r - y) / 1.402 + 128.5].map(|value| value as u8)
}

/// From a linear sample to sRGB.
fn tone_curve(info: &FrameInfo, gain: f64) -> Vec<u8> {
    let range = f64::from(info.white_level().saturating_sub(info.black_level).max(1));
    let encode = |light: f64| if light <= 0.003_130_8 { 12.92 * light } else { 1.055 * light.powf(1.0 / 2.4) - 0.055 };
    let level = |sample: u16| encode(f64::from(sample.saturating_sub(info.black_level)) * gain / range);
    (0..=info.white_level()).map(|sample| (255.0 * level(sample)).round() as u8).collect()
}

fn look_up(curve: &[u8], sample: u32) -> u8 {
    curve.get(sample as usize).copied().unwrap_or(u8::MAX)
}

fn demosaic(frame: &Frame, order: Bayer) -> Vec<u8> {
    let (width, height, colours) = (frame.info.width, frame.info.height, filter_colours(order));
    // The strongest channel keeps its scale, so that clipped highlights stay white.
    let means = channel_means(frame, order);
    let strongest = means.into_iter().fold(1.0, f64::max);
    let curves = means.map(|mean| tone_curve(&frame.info, strongest / mean));
    // Past an edge, the pixel on the other side has the same colour.
    let around = |at: usize, size: usize| {
        [at.checked_sub(1).unwrap_or(1.min(size - 1)), if at + 1 < size { at + 1 } else { at.saturating_sub(1) }]
    };
    let line = |y: usize| &frame.samples[y * width..][..width];
    let mut rgb = Vec::with_capacity(3 * width * height);
    for y in 0..height {
        let ([above, below], here) = (around(y, height).map(line), line(y));
        for x in 0..width {
            let [left, right] = around(x, width);
            let sum = |a: u16, b: u16| u32::from(a) + u32::from(b);
            let (across, down) = (sum(here[left], here[right]), sum(above[x], below[x]));
            let own = colours[y % 2 * 2 + x % 2];
            let mut pixel = [u32::from(here[x]); 3];
            if own == GREEN {
                let beside = colours[y % 2 * 2 + (x + 1) % 2];
                (pixel[beside], pixel[2 - beside]) = (across / 2, down / 2);
            } else {
                pixel[GREEN] = (across + down) / 4;
                pixel[2 - own] = (sum(above[left], above[right]) + sum(below[left], below[right])) / 4;
            }
            rgb.extend([0, 1, 2].map(|channel| look_up(&curves[channel], pixel[channel])));
        }
    }
    rgb
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_bayer_order_gives_back_red_green_and_blue_bars() {
        for (order, letters) in
            [(Bayer::Bggr, "BGGR"), (Bayer::Gbrg, "GBRG"), (Bayer::Grbg, "GRBG"), (Bayer::Rggb, "RGGB")]
        {
            let lit = |x: usize, y: usize| letters.as_bytes()[y % 2 * 2 + x % 2] == b"RGB"[x / 20];
            let samples = (0..60 * 12).map(|at| if lit(at % 60, at / 60) { 1023 } else { 0 }).collect();
            let rgb = to_rgb(&Frame::new(FrameInfo::new(60, 12, 10, PixelFormat::Bayer(order)), samples));
            for (x, y) in [(0, 0), (9, 4), (30, 5), (31, 4), (50, 6), (59, 11)] {
                let mut expected = [0; 3];
                expected[x / 20] = 255;
                assert_eq!(rgb[3 * (60 * y + x)..][..3], expected, "{order:?} at {x}, {y}");
            }
        }
    }

    #[test]
    fn each_packed_format_gives_red() {
        let cases: [(PixelFormat, [u16; 4]); 8] = [
            (PixelFormat::Yuyv, [76, 85, 76, 255]),
            (PixelFormat::Yvyu, [76, 255, 76, 85]),
            (PixelFormat::Uyvy, [85, 76, 255, 76]),
            (PixelFormat::Vyuy, [255, 76, 85, 76]),
            (PixelFormat::Grb422, [0, 255, 0, 0]),
            (PixelFormat::Rgb565, [0xF8, 0, 0xF8, 0]),
            (PixelFormat::Bgr565, [0, 0x1F, 0, 0x1F]),
            (PixelFormat::Rgb555, [0x7C, 0, 0x7C, 0]),
        ];
        for (format, samples) in cases {
            let rgb = to_rgb(&Frame::new(FrameInfo::new(2, 1, 8, format), samples.to_vec()));
            assert!(matches!(rgb[..], [254..=255, 0, 0, 254..=255, 0, 0]), "{format:?} gives {rgb:?}");
        }
    }

    #[test]
    fn the_smallest_and_odd_sizes_give_every_pixel() {
        for format in [PixelFormat::Bayer(Bayer::Bggr), PixelFormat::Mono, PixelFormat::Uyvy, PixelFormat::Rgb565] {
            for (width, height) in [(1, 1), (1, 4), (3, 1), (5, 3)] {
                let samples = vec![9; width * height * format.samples_per_pixel().unwrap()];
                assert_eq!(
                    to_rgb(&Frame::new(FrameInfo::new(width, height, 8, format), samples)).len(),
                    3 * width * height
                );
            }
        }
    }
}
