//! Learns from the pins what the profile and the user left open.

use dvp_protocol::register::signals;

use super::Session;
use crate::{
    Edge, Error, Pclk, Polarity, Prepared, SyncStyle,
    sensor::{schema::FrameStart, setup::is_same_rate},
};

impl Session {
    /// Settles each `auto` among the signals, and the sensor's real speed.
    pub(super) fn find_signals(&mut self) -> Result<(), Error> {
        let (wanted, frame_time) = (self.prepared.signals, self.prepared.frame_time());
        self.write_signals(signals::GATED)?;
        let pclk_hz = (wanted.pclk != Some(Pclk::Gated)).then(|| self.meter().running_pclk_hz()).transpose()?;
        let is_auto = |polarity| matches!(polarity, None | Some(Polarity::Auto));
        if wanted.sync != Some(SyncStyle::Itu656) && (is_auto(wanted.vsync) || is_auto(wanted.href)) {
            let found = if wanted.sync == Some(SyncStyle::Hsync) {
                let stated = self.prepared.plan.timing.map(|_| frame_time);
                self.meter().pulse_polarities(stated)?
            } else {
                self.meter().polarities()?
            };
            let settle = |wanted, low| {
                if is_auto(wanted) { Some(if low { Polarity::Low } else { Polarity::High }) } else { wanted }
            };
            let signals = &mut self.prepared.signals;
            (signals.vsync, signals.href) =
                (settle(wanted.vsync, found.vsync_low), settle(wanted.href, found.href_low));
        }
        if matches!(wanted.edge, None | Some(Edge::Auto)) {
            // A tie leaves the profile's edge.
            let first = self.prepared.setup.layer.signals.edge == Some(Edge::Falling);
            let edge = |falling| Some(if falling { Edge::Falling } else { Edge::Rising });
            self.prepared.signals.edge = edge(first);
            self.write_signals(signals::GATED)?;
            self.prepared.signals.edge = edge(first != self.meter().edge_votes(frame_time)?.is_wrong());
        }
        self.write_signals(0)?;
        self.find_speed(pclk_hz)
    }

    /// Measures whole frames a second.
    pub fn frame_rate(&mut self) -> Result<f64, Error> {
        let fields = if self.prepared.signals.interlaced == Some(true) { 2.0 } else { 1.0 };
        Ok(1.0 / (self.meter().frame_period()?.as_secs_f64().max(1e-6) * fields))
    }

    /// Modules with their own oscillator, and clock trees that no datasheet gives, run at another rate than the profile's.
    fn find_speed(&mut self, pclk_hz: Option<f64>) -> Result<(), Error> {
        let Prepared { setup, plan, .. } = &self.prepared;
        let Some(timing) = plan.timing.filter(|_| setup.frame_start() == FrameStart::Free) else { return Ok(()) };
        if pclk_hz
            .zip(plan.format.samples_per_pixel())
            .is_some_and(|(hz, each)| is_same_rate(hz / each as f64, timing.pixel_hz))
        {
            return Ok(());
        }
        let fps = self.frame_rate()?;
        if !is_same_rate(fps, timing.fps()) {
            let expected = timing.fps();
            self.warnings.push(format!(
                "the sensor runs at {fps:.2} frames/s where its profile gives {expected:.2}; times follow the sensor"
            ));
            self.clock_scale *= fps / expected;
            let controls = self.prepared.controls.clone();
            self.apply(controls.clone(), self.plan(&controls)?)?;
        }
        Ok(())
    }
}
