//! The default scene: a balloon over a mountain lake at sunset, above a strip of colour patches.

type Colour = [f32; 3];

const ASPECT: f32 = 4.0 / 3.0;
const SHORE: f32 = 0.62;
const STRIP: f32 = 0.93;

fn mix(from: Colour, to: Colour, share: f32) -> Colour {
    let share = share.clamp(0.0, 1.0);
    std::array::from_fn(|at| from[at] + (to[at] - from[at]) * share)
}

/// How much of a pixel lies inside a shape, given its depth inside.
fn cover(depth: f32) -> f32 {
    depth * 500.0 + 0.5
}

/// The colour, as a display shows it, at a point from 0 to 1 across and down.
pub fn colour(across: f32, down: f32) -> Colour {
    let x = across * ASPECT;
    if down > STRIP {
        return patch(across);
    }
    if down < SHORE {
        return above_water(x, down);
    }
    let depth = down - SHORE;
    let ripple = (9.0 / (depth + 0.045) + 2.0 * (x * 7.0).sin()).sin();
    let mirrored = above_water(x + ripple * depth * 0.04, SHORE - depth * 1.45);
    mix(mirrored, [0.04, 0.27, 0.3], 0.25 + depth * 1.1 + ripple * 0.03)
}

fn above_water(x: f32, y: f32) -> Colour {
    let from_sun = (x - 0.88).hypot(y - 0.37);
    let sky = mix(mix([0.14, 0.38, 0.62], [0.66, 0.68, 0.72], y / 0.3), [0.99, 0.74, 0.46], (y - 0.22) / 0.24);
    let glowing = mix(sky, [1.0, 0.88, 0.6], 0.012 / (from_sun * from_sun + 0.012));
    let mut colour = mix(glowing, [1.0, 0.98, 0.88], cover(0.045 - from_sun));
    let ridges =
        [(0.43, 0.07, [0.47, 0.48, 0.57]), (0.51, 0.055, [0.22, 0.36, 0.43]), (0.58, 0.025, [0.08, 0.27, 0.2])];
    for (number, (level, height, rock)) in (1u8..).zip(ridges) {
        let fold = |phase: f32| (phase.fract() - 0.5).abs() * 4.0 - 1.0;
        let octave = |(rate, size): (f32, f32)| fold(x * rate + f32::from(number) * rate * 0.37) * size;
        let crest =
            level + height * [(1.3, 0.8), (3.1, 0.35), (7.7, 0.13), (19.0, 0.045)].map(octave).iter().sum::<f32>();
        colour = mix(colour, mix(rock, [0.85, 0.6, 0.55], (y - crest) * 1.3), cover(y - crest));
    }
    balloon(colour, (x - 0.36) / 0.095, (y - 0.18) / 0.095)
}

/// Coordinates are in radii from the balloon's middle.
fn balloon(behind: Colour, x: f32, y: f32) -> Colour {
    const GORES: [Colour; 4] = [[0.9, 0.16, 0.18], [0.98, 0.8, 0.2], [0.1, 0.62, 0.42], [0.96, 0.95, 0.9]];
    match y {
        -1.0..1.35 => {
            let half = if y < 0.55 { (1.0 - y * y).sqrt() } else { 0.835 - (y - 0.55) * 0.8 };
            let round = (x / half.max(0.001)).clamp(-1.0, 1.0);
            let gore = GORES[((round.asin() + 1.6) * 2.8) as usize % GORES.len()];
            mix(behind, mix(gore, [0.12, 0.1, 0.25], 0.25 - round * 0.3), cover((half - x.abs()) * 0.095))
        }
        1.35..1.55 if (x.abs() - 0.14).abs() < 0.015 => [0.2, 0.14, 0.14],
        1.55..1.78 if x.abs() < 0.16 => [0.36, 0.22, 0.14],
        _ => behind,
    }
}

fn patch(across: f32) -> Colour {
    const COLOURS: [Colour; 6] = [
        [0.8, 0.15, 0.15],
        [0.9, 0.8, 0.15],
        [0.15, 0.65, 0.25],
        [0.1, 0.7, 0.8],
        [0.15, 0.25, 0.75],
        [0.75, 0.25, 0.7],
    ];
    let number = (across * 12.0) as usize;
    COLOURS.get(number).copied().unwrap_or_else(|| [0.1 + 0.17 * (number - COLOURS.len()) as f32; 3])
}
