//! Judges the data lines from the numbers in a picture.
//!
//! A line that rests proves nothing, since the scene may be dark or flat. So each verdict needs something that no
//! scene gives: a hole with a sharp edge in the histogram, colour bars that move every other line, or a picture that
//! becomes much smoother when two lines change places.

/// Fewer different values than this are a drawing, not a photograph, and say nothing about the order of the lines.
const VARIED: usize = 24;
/// Fewer samples than this at the edge of a hole may be chance.
const AT_EDGE: u32 = 40;
/// The share of the roughness that an exchange of lines must remove.
const SMOOTHER: f64 = 0.9;

/// One frame, in lines of `width`.
pub struct Samples<'a> {
    pub values: &'a [u16],
    pub width: usize,
    pub bits: u32,
    /// The distance to the next sample of the same colour.
    pub same_colour: usize,
}

/// Masks have a bit for each bit of the samples.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LineFault {
    Stuck { low: u16, high: u16 },
    Shorted(u16),
    Swapped(u16),
    Reversed,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Verdict {
    pub fault: Option<LineFault>,
    /// Lines that the scene did not move.
    pub silent: u16,
}

/// The bits that are not the same in all values.
fn moving(values: &[u16]) -> u16 {
    values.iter().fold(0, |moved, value| moved | value ^ values[0])
}

/// `bars` is a frame of the sensor's colour bars, if it has them.
pub fn judge(scene: &Samples, bars: Option<&[u16]>) -> Verdict {
    let evidence = Evidence::new(scene);
    let fault = evidence.stuck_in_bars(bars).or_else(|| evidence.misordered(bars)).or_else(|| evidence.holes(bars));
    Verdict { fault, silent: evidence.all & !evidence.moving }
}

struct Evidence {
    bits: u32,
    all: u16,
    moving: u16,
    first: u16,
    histogram: Vec<u32>,
    /// Each pair of neighbouring values that differ, and how often it occurs.
    steps: Vec<(u16, u16, u32)>,
}

impl Evidence {
    fn new(scene: &Samples) -> Self {
        let (mut histogram, mut pairs) = (vec![0; 1 << scene.bits], vec![0u32; 1 << (2 * scene.bits)]);
        let all = (1 << scene.bits) - 1;
        scene.values.iter().for_each(|&value| histogram[usize::from(value & all)] += 1);
        for line in scene.values.chunks(scene.width.max(1)) {
            for (&one, &other) in line.iter().zip(line.iter().skip(scene.same_colour)) {
                pairs[usize::from(one & all) << scene.bits | usize::from(other & all)] += u32::from(one != other);
            }
        }
        let seen = pairs.into_iter().enumerate().filter(|&(_, count)| count > 0);
        let steps = seen.map(|(at, count)| ((at >> scene.bits) as u16, at as u16 & all, count)).collect();
        Self {
            bits: scene.bits,
            all,
            moving: moving(scene.values),
            first: scene.values.first().copied().unwrap_or(0),
            histogram,
            steps,
        }
    }

    fn values(&self) -> impl Iterator<Item = (u16, u32)> {
        (0..).zip(self.histogram.iter().copied()).filter(|&(_, count)| count > 0)
    }

    fn is_varied(&self) -> bool {
        self.values().count() >= VARIED
    }

    /// Ten-bit samples whose two low lines both rest come from a module that has only eight.
    fn wired(&self, moving: u16) -> u16 {
        if self.bits == 10 && moving & 3 == 0 { self.all & !3 } else { self.all }
    }

    fn stuck(&self, lines: u16) -> Option<LineFault> {
        (lines != 0).then_some(LineFault::Stuck { low: lines & !self.first, high: lines & self.first })
    }

    /// Bars that swing between nothing and full scale must move every line.
    fn stuck_in_bars(&self, bars: Option<&[u16]>) -> Option<LineFault> {
        let (bars, swing) = (bars?, moving(bars?));
        let full_swing =
            swing.count_ones() >= 4 && bars.iter().all(|value| value & swing == 0 || value & swing == swing);
        let moved = swing | self.moving | (bars.first()? ^ self.first);
        self.stuck(self.wired(moved) & !moved).filter(|_| full_swing)
    }

    /// The bits that it takes to say how each value differs from its neighbour, with the lines in another order.
    fn roughness(&self, order: impl Fn(u16) -> u16) -> f64 {
        let cost = |one: u16, other: u16| f64::from(1 + order(one).abs_diff(order(other))).log2();
        self.steps.iter().map(|&(one, other, count)| cost(one, other) * f64::from(count)).sum()
    }

    fn misordered(&self, bars: Option<&[u16]>) -> Option<LineFault> {
        if !self.is_varied() || self.steps.iter().map(|step| step.2).sum::<u32>() < 1000 {
            return None;
        }
        let pairs = (0..self.bits).flat_map(|high| (0..high).map(move |low| (1 << low, 1 << high)));
        // Moving a busy line down to a resting one smooths any picture, so the lower must be known to work.
        let working = self.moving | bars.map_or(0, moving) & !3;
        let swaps = pairs.filter(|(low, _)| working & low != 0).map(|(low, high)| {
            let both: u16 = low | high;
            (
                self.roughness(|value| if (value & both).count_ones() == 1 { value ^ both } else { value }),
                LineFault::Swapped(both),
            )
        });
        let reversed = (self.roughness(|value| value.reverse_bits() >> (16 - self.bits)), LineFault::Reversed);
        let (least, fault) = swaps.chain([reversed]).min_by(|one, other| one.0.total_cmp(&other.0))?;
        (least < SMOOTHER * self.roughness(|value| value)).then_some(fault)
    }

    /// Whether the histogram is still busy where the values with these bits would pass into the next ones up or down.
    fn ends_sharply(&self, bit: u32, mask: u16, pattern: u16, upwards: bool) -> bool {
        let span = 1u16 << bit;
        let near_edge = |value: u16| (if upwards { !value } else { value }) % span < (span / 8).max(1);
        let inside = || self.values().filter(|(value, _)| value & mask == pattern);
        // Black and white pile up at the ends of the range by themselves.
        let edge: Vec<_> =
            inside().filter(|&(value, _)| near_edge(value) && (4..self.all - 3).contains(&value)).collect();
        let (at_edge, total) = (edge.iter().map(|it| it.1).sum::<u32>(), inside().map(|it| it.1).sum::<u32>());
        edge.len() >= 4 && at_edge >= AT_EDGE.max(total / 100)
    }

    /// A stuck or shorted line forbids some values, which a real scene would pass through on its way to the others.
    fn holes(&self, bars: Option<&[u16]>) -> Option<LineFault> {
        if !self.is_varied() {
            return None;
        }
        let moved = self.moving | bars.map_or(0, moving);
        let is_stuck = |&bit: &u32| {
            let (mask, level) = (1 << bit, self.first & 1 << bit);
            self.wired(moved) & !moved & mask != 0
                && (level != 0 || self.moving >> bit != 0)
                && self.ends_sharply(bit, mask, level, level == 0)
        };
        let is_shorted = |&bit: &u32| {
            let both = 3 << bit;
            let alike = self.moving & both == both && self.values().all(|(value, _)| (value & both).count_ones() != 1);
            alike && (self.ends_sharply(bit, both, 0, true) || self.ends_sharply(bit, both, both, false))
        };
        let shorted = (0..self.bits - 1).filter(is_shorted).fold(0, |mask, bit| mask | 3 << bit);
        let stuck = self.stuck((0..self.bits).filter(is_stuck).fold(0, |mask, bit| mask | 1 << bit));
        stuck.or((shorted != 0).then_some(LineFault::Shorted(shorted)))
    }
}
