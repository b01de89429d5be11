//! All that can be worked out about a capture before a board is touched.

use std::time::Duration;

use super::framing::{self, Framing};
use crate::{
    Compress, Config, Controls, Error, PixelFormat, Signals, SyncStyle,
    bridge::Bridge,
    sensor::{Profile, Setup, plan::Plan, registers::Step},
};

/// The frame period that is allowed for when the profile gives none.
const SLOWEST_FRAME: Duration = Duration::from_millis(500);
const UNKNOWN_BLANKING: Duration = Duration::from_millis(5);
/// What a real host may lose to other work, on top of the frames' own time.
const HOST_DELAYS: Duration = Duration::from_secs(3);

/// A choice from a profile that has passed every check that needs no board.
#[derive(Clone, Debug)]
#[allow(missing_docs)]
pub struct Prepared {
    pub setup: Setup,
    pub controls: Controls,
    pub plan: Plan,
    pub signals: Signals,
}

impl Prepared {
    /// Chooses from the profile, and checks the choice.
    pub fn new(profile: &Profile, config: &Config) -> Result<Self, Error> {
        let setup = profile.select(config.mode.as_deref(), config.format.as_deref(), &config.variants)?;
        let controls = config.controls.after(&Controls::default())?;
        let plan = Plan::new(&setup, &controls, 1.0)?;
        let mut signals = config.signals.or(&setup.layer.signals);
        // Drivers disagree on polarities, so they are measured wherever the signals show them beyond doubt.
        if plan.format != PixelFormat::Jpeg && matches!(signals.sync, None | Some(SyncStyle::Href)) {
            (signals.vsync, signals.href) = (config.signals.vsync, config.signals.href);
        }
        let prepared = Self { setup, controls, plan, signals };
        prepared.check(config, &prepared.plan)?;
        Ok(prepared)
    }

    pub(super) fn check(&self, config: &Config, plan: &Plan) -> Result<(), Error> {
        framing::check_signals(&self.signals, &self.setup, plan)?;
        framing::hsync_commands(&self.signals, plan)?;
        framing::trigger_commands(&self.setup, config, plan)?;
        if plan.format == PixelFormat::Jpeg && config.compress == Compress::On {
            return Err(Error::Invalid("JPEG is compressed already: leave compression off or on auto".into()));
        }
        if plan.size.is_some() {
            Framing::new(&self.setup, config, &self.signals, plan, None)?;
        }
        Ok(())
    }

    /// Every write from reset to the first frame.
    pub fn steps(&self) -> Result<Vec<Step>, Error> {
        Ok([self.setup.steps()?, self.plan.steps_since(None)].concat())
    }

    /// The longest that one frame is expected to take.
    pub fn frame_time(&self) -> Duration {
        let snapshot = self.plan.settings.exposure_us.filter(|_| framing::is_snapshot(&self.setup));
        let scan = self.plan.timing.map_or(SLOWEST_FRAME, |timing| Duration::from_secs_f64(1.0 / timing.fps()));
        scan + Duration::from_micros(snapshot.unwrap_or(0.0) as u64)
    }

    /// How long before a frame's timestamp the sensor may have taken up its registers: all of the blanking.
    pub fn lead_time(&self) -> Duration {
        let Some((timing, (_, lines))) = self.plan.timing.zip(self.setup.layer.size) else { return UNKNOWN_BLANKING };
        Duration::from_secs_f64(f64::from(timing.frame_lines.saturating_sub(lines.into())) * timing.line_seconds())
    }

    /// How long to wait for a frame by default. It allows for a clock that is slower than the profile's.
    pub fn patience(&self, bridge: &Bridge) -> Duration {
        let frames = (12 * self.frame_time()).min(Duration::from_secs(1) + 4 * self.frame_time());
        frames + if bridge.info().simulated { Duration::from_millis(20) } else { HOST_DELAYS }
    }
}
