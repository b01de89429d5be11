//! The OV5640, as public drivers describe it. Its scaler is not modelled, and the scene fills the area that it reads.

use super::{Part, Registers};
use crate::camera::scan::{Area, Format, Mode, Scan, Style};

pub const PART: Part = Part {
    name: "ov5640",
    address: 0x3C,
    reset_high: false,
    xclk_mhz: (6.0, 27.0),
    id: 0x5640,
    #[rustfmt::skip]
    defaults: &[
        (0x3008, 0x02), (0x300E, 0x58), (0x3034, 0x1A), (0x3035, 0x11), (0x3036, 0x69), (0x3037, 0x03), (0x3108, 0x16), (0x3502, 0x20),
        (0x350B, 0x10), (0x3814, 0x11), (0x3815, 0x11), (0x4740, 0x20),
    ],
    on_write: |_, _| {},
    scan,
};

fn scan(registers: &Registers) -> Scan {
    let word = |address| registers.word(address, address + 1);
    let format = match (registers.bits(0x501F, 2, 0), registers.byte(0x4300)) {
        (0, 0x10) => Format::Y8,
        (0, order) => Format::Yuv { chroma_first: order & 2 != 0, v_first: order & 1 != 0 },
        (1, 0x61) => Format::Rgb565,
        _ => Format::Raw,
    };
    let dividers = [
        registers.bits(0x3037, 3, 0),
        registers.bits(0x3035, 7, 4),
        1 << registers.bits(0x3037, 4, 4),
        1 << registers.bits(0x3108, 5, 4),
    ];
    let bit_divider = if registers.bits(0x3034, 3, 0) == 8 { 2.0 } else { 2.5 };
    let pclk = registers.byte(0x3036).max(4) as f64
        / dividers.map(|each| each.max(1)).iter().product::<usize>() as f64
        / bit_divider;
    // The processing takes a border from the area that the array reads.
    let (binning, border) = if registers.byte(0x3814) == 0x31 { (2, (16, 8)) } else { (1, (16, 4)) };
    let side = |start, end, border: usize| {
        ((word(end) + 1).saturating_sub(word(start)) / binning).saturating_sub(2 * border).clamp(2, 4096)
    };
    let size = (side(0x3800, 0x3804, border.0), side(0x3802, 0x3806, border.1));
    let least = (size.0 + 64, size.1 + 16);
    let mode = Mode::new(size, least, (32, 12), pclk / format.clocks() as f64);
    let (left, top) = (word(0x3810), word(0x3812));
    let port_on =
        registers.byte(0x300E) == 0x18 && registers.bits(0x3017, 6, 0) == 0x7F && registers.bits(0x3018, 7, 2) == 0x3F;
    Scan {
        style: Style { vsync_low: registers.bit(0x4740, 0), falling: !registers.bit(0x4740, 5), ..Style::default() },
        extra: ((word(0x380C) & 0x1FFF).saturating_sub(least.0), word(0x380E).saturating_sub(least.1)),
        window: Area::between(
            [left, left + (word(0x3808) & 0xFFF), top, top + (word(0x380A) & 0x7FF)],
            border,
            (1.0, 1.0),
        ),
        mirror: registers.bits(0x3821, 2, 1) == 3,
        flip: registers.bits(0x3820, 2, 1) == 3,
        exposure: registers.bit(0x3503, 0).then(|| (registers.bits(0x3500, 3, 0) << 16 | word(0x3501)) as f64 / 16.0),
        gain: registers.bit(0x3503, 1).then(|| (word(0x350A) & 0x3FF) as f64 / 16.0),
        white_balance: !registers.bit(0x3406, 0),
        bars: registers.bit(0x503D, 7),
        silent: registers.bit(0x3008, 6) || !port_on,
        ..Scan::new(Mode { format, ..mode })
    }
}
