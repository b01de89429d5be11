//! Takes the frames from which the data lines are judged.

use std::time::Duration;

use super::{
    Doctor, Trouble, fault,
    lines::{self, LineFault, Samples},
};
use crate::{Controls, Error, Lanes, PixelFormat, Rect, camera::session::Session, stream::Message};

/// Lines of this many samples fit any link at any sensor's line rate.
const WIDEST: usize = 640;
const ATTEMPTS: u32 = 4;

/// One whole frame with these controls, after `skip` others.
fn take(session: &mut Session, changes: Controls, skip: u32) -> Result<Vec<u16>, Error> {
    let controls = changes.after(&session.prepared.controls)?;
    let plan = session.plan(&controls)?;
    session.apply(controls, plan)?;
    session.bridge.wait(session.prepared.lead_time())?;
    let (_, layout, capture) = session.describe(None)?;
    session.bridge.start(layout, capture)?;
    let patience = session.prepared.patience(&session.bridge) + session.prepared.frame_time() * skip;
    let (deadline, mut seen, mut cause) = (session.bridge.deadline(patience), 0, None);
    if crate::camera::framing::is_snapshot(&session.prepared.setup) {
        session.trigger()?;
        seen = skip;
    }
    while seen < skip + ATTEMPTS && !session.bridge.expired(&deadline) {
        match session.bridge.next(Duration::from_millis(20))? {
            Some(Message::Frame(frame)) if seen >= skip => return Ok(session.bridge.stop().map(|()| frame.samples)?),
            Some(Message::Frame(_)) => seen += 1,
            Some(Message::Loss(loss)) => (seen, cause) = (seen + 1, Some(loss.cause)),
            _ => {}
        }
    }
    let waited = deadline.length;
    Err(match cause {
        Some(cause) => Error::NoWholeFrame { waited, cause },
        None => Error::NoFrame { waited, activity: session.meter().activity()? },
    })
}

impl Doctor<'_> {
    pub(super) fn data_lines(
        &mut self,
        session: &mut Session,
        (samples, lines): (usize, usize),
    ) -> Result<(), Trouble> {
        self.check = "data lines";
        let (format, signals) = (session.prepared.plan.format, session.prepared.signals);
        let each = match format {
            PixelFormat::Bayer(_) | PixelFormat::Mono => 1,
            PixelFormat::Yuyv | PixelFormat::Yvyu | PixelFormat::Uyvy | PixelFormat::Vyuy | PixelFormat::Grb422 => 2,
            _ => {
                self.note("not judged, since this format's bytes are not brightness values: use raw or YUV");
                return Ok(());
            }
        };
        let (width, height) =
            ((samples.min(WIDEST) / each).max(2) & !1, lines << usize::from(signals.interlaced == Some(true)));
        let crop = Some(Rect { x: (samples / each).saturating_sub(width) / 4 * 2, y: 0, width, height });
        let scene = take(session, Controls { crop, ..Controls::default() }, session.config.skip.unwrap_or(0))?;
        let patterns = session.prepared.setup.layer.controls.patterns.as_ref();
        let pattern = |name: &str| Controls { pattern: Some(name.into()), ..Controls::default() };
        let mut bars = None;
        if patterns.is_some_and(|patterns| patterns.find("bars").is_some()) {
            bars = Some(take(session, pattern("bars"), 0)?);
            let controls = pattern("off").after(&session.prepared.controls)?;
            session.apply(controls.clone(), session.plan(&controls)?)?;
        }

        let bits = u32::from(session.prepared.setup.bits());
        let verdict = lines::judge(
            &Samples { values: &scene, width: width * each, bits, same_colour: 2 * each },
            bars.as_deref(),
        );
        // From a bit of the sample back to the pin that it came in on.
        let name = |bit: u32| {
            let line = if signals.lanes == Some(Lanes::Lower) { bit } else { bit + 10 - bits };
            format!("D{}", if signals.reverse_bits == Some(true) { 9 - line } else { line })
        };
        let names = |mask: u16| (0..bits).filter(|bit| mask >> bit & 1 == 1).map(name).collect::<Vec<_>>();
        let listed = |mask| names(mask).join(", ");
        let (mask, cause, fix) = match verdict.fault {
            Some(LineFault::Stuck { low, high }) => {
                let causes = [(low, "low"), (high, "high")].into_iter().filter(|(mask, _)| *mask != 0);
                let causes: Vec<_> = causes.map(|(mask, level)| format!("{} stuck {level}", listed(mask))).collect();
                let fix = if low | high == 3 << (bits - 2) {
                    "an 8-bit module belongs on D9 to D2: move it, or pass --lanes lower with an 8-bit format"
                } else {
                    "look for an open wire, or a short to ground or a supply"
                };
                (low | high, causes.join(", and "), fix)
            }
            Some(LineFault::Shorted(mask)) => {
                (mask, format!("{} always have the same level", listed(mask)), "look for a short between them")
            }
            Some(LineFault::Swapped(mask)) => (
                mask,
                format!("{} are swapped: the picture is smooth only with them exchanged", listed(mask)),
                "exchange the two wires",
            ),
            Some(LineFault::Reversed(mask)) => {
                (mask, "the data lines are in reverse order".into(), "turn the bus round")
            }
            None => {
                match verdict.silent {
                    0 => self.pass("each moves, and none looks shorted or swapped"),
                    0b11 if bits == 10 => self.note(
                        "D0 and D1 never move, as on a module with eight lines: use --format raw8; the rest look right",
                    ),
                    silent => self.note(format!(
                        "no fault shows, but this picture does not move {}: point the camera at a bright, varied scene",
                        listed(silent)
                    )),
                }
                return Ok(());
            }
        };
        fault(&names(mask).iter().map(String::as_str).collect::<Vec<_>>(), cause, fix)
    }
}
