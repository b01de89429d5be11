//! What a run will send, and whether the link can carry it.

use std::time::SystemTime;

use dvp_protocol::{
    command::Command,
    register::{Control, Status, capture, probe},
};

use super::{Session, as_timestamp};
use crate::{
    Compress, Controls, Error, FrameInfo, PixelFormat, Prepared, Restart, SyncStyle,
    bridge::Identity,
    camera::{
        collector::Description,
        framing::{self, Framing},
    },
    sensor::{
        plan::Plan,
        rates::{Capacity, Demand},
        schema::{FrameStart, Pixels},
        setup::Timing,
    },
    stream::Layout,
};

impl Session {
    /// Sets the bridge up for a run, and says what the run will be. `Bridge::start` takes the last two.
    pub fn describe(&mut self, restart: Option<Restart>) -> Result<(Description, Layout, u16), Error> {
        let Prepared { signals, plan, .. } = &self.prepared;
        let (hsync, unknown) =
            (signals.sync == Some(SyncStyle::Hsync), plan.size.is_none() && plan.format != PixelFormat::Jpeg);
        if hsync {
            self.write_signals(0)?;
        }
        self.measured = (hsync || unknown).then(|| self.meter().size()).transpose()?;
        let Prepared { setup, signals, plan, .. } = &self.prepared;
        let framing = Framing::new(setup, &self.config, signals, plan, self.measured)?;
        self.compressed = self.choose_compression(&framing)?;
        let watch = [Command::Write(Control::Probe, probe::STOP | probe::CLEAR), Command::Read(Status::Time, 0)];
        let time = as_timestamp(self.bridge.run(&[&framing.crop[..], &watch].concat())?[0]);
        let unix_time_us = SystemTime::UNIX_EPOCH.elapsed().map_or(0, |since| since.as_micros() as u64);
        let Prepared { setup, signals, plan, .. } = &self.prepared;
        let mut info = FrameInfo::new(framing.size.0, framing.size.1, setup.bits(), framing.format);
        (info.sensor, info.settings) = (setup.profile.name().into(), plan.settings.clone());
        info.black_level = setup.layer.black_level.unwrap_or(0).min(info.white_level() - 1);
        let latency = if framing::is_snapshot(setup) { 0 } else { setup.layer.latency.unwrap_or(1) };
        let triggered = framing.capture & capture::TRIGGERED != 0;
        let skip = match restart {
            // Each frame that is taken costs a trigger, so none is thrown away.
            _ if triggered => self.config.skip.filter(|_| restart.is_none()).unwrap_or(0),
            Some(Restart::Reshaped) => latency,
            _ => self.config.skip.or(setup.layer.skip).unwrap_or(0),
        };
        // Exposure reaches the frames later than its write, and no frame may claim one that it has not had.
        let exposed = plan.settings.exposure_us.or(plan.settings.gain).is_some();
        if exposed && skip <= latency {
            self.bridge.wait(self.prepared.frame_time() * (latency - skip) + self.prepared.lead_time())?;
        }
        let description = Description {
            info,
            skip,
            latency,
            interlaced: signals.interlaced == Some(true),
            narrow_green: setup.layer.pixels == Some(Pixels::Rgb555From565),
            restart,
            triggered,
            // A virtual board keeps its power, and its time is not the host's.
            new_clock: restart == Some(Restart::Reconnected) && !self.bridge.info().simulated,
            time,
            unix_time_us,
        };
        let lanes = capture::FAR_EVEN | capture::FAR_ODD;
        Ok((
            description,
            framing.layout,
            if self.compressed { framing.capture | capture::COMPRESS } else { framing.capture & !lanes },
        ))
    }

    fn choose_compression(&mut self, framing: &Framing) -> Result<bool, Error> {
        let Identity { compressor, buffer_bytes, .. } = self.bridge.identity();
        let capacity =
            Capacity { link_mb_per_s: self.bridge.nominal_mb_per_s(), buffer_bytes: buffer_bytes.into(), compressor };
        if self.config.compress == Compress::On && !compressor {
            return Err(Error::Invalid(
                "this bitstream has no compressor: build one with it, or leave compression on auto".into(),
            ));
        }
        let Some(demand) = self.demand(framing)? else { return Ok(self.config.compress == Compress::On) };
        let compressed = match self.config.compress {
            Compress::Auto => demand.wants_compression(capacity),
            choice => choice == Compress::On,
        };
        let divides = |further: u32| {
            let divider = Some(further * self.prepared.controls.divider.unwrap_or(1));
            Plan::new(&self.prepared.setup, &Controls { divider, ..Controls::default() }, 1.0).ok().and(divider)
        };
        let warning = demand.warning(capacity, compressed, self.prepared.setup.bits(), divides);
        self.warnings.extend(warning.filter(|warning| !self.warnings.contains(warning)));
        Ok(compressed)
    }

    fn demand(&mut self, framing: &Framing) -> Result<Option<Demand>, Error> {
        let Layout::Lines { size, .. } = framing.layout else { return Ok(None) };
        let (bits, lines) = (self.prepared.setup.bits(), framing.size.1);
        if let Some(timing) = self.prepared.plan.timing {
            // A scaler spreads its fewer lines over those that the array scans.
            let Prepared { setup, controls, plan, .. } = &self.prepared;
            let scanned = controls.window.map(|window| window.height).or(setup.layer.size.map(|size| size.1.into()));
            let spread = scanned.zip(plan.size).map_or(lines, |(scanned, sent)| lines * scanned / sent.1);
            return Ok(Some(Demand::new((size.0, lines), spread, framing.format, bits, timing)));
        }
        if self.prepared.setup.frame_start() != FrameStart::Free {
            return Ok(None);
        }
        // With no stated timing, lines are taken to fill nine tenths of the measured frame.
        let pixel_hz = 10.0 * size.1 as f64 / self.meter().frame_period()?.as_secs_f64().max(1e-6);
        let timing = Timing { pixel_hz, line_pixels: 9, frame_lines: (size.1 * 10).div_ceil(9) as u32 };
        Ok(Some(Demand::new(size, size.1, framing.format, bits, timing)))
    }
}
