//! Tracks partials on the audio thread.

use crate::frame::MAX_LIVE_PARTIALS;
use crate::pitch::Peak;
use crate::{LivePartial, PartialFrame};

#[derive(Debug, Default)]
pub(crate) struct LiveTracker {
    previous: arrayvec::ArrayVec<LivePartial, MAX_LIVE_PARTIALS>,
    last_track: u32,
}

impl LiveTracker {
    /// Called every 20 ms while a viewer wants partials.
    pub(crate) fn track(&mut self, time_s: f64, peaks: &[Peak]) -> PartialFrame {
        let floor = 0.003 * peaks.iter().map(|peak| peak.amplitude).fold(0.0, f32::max);
        let mut previous = std::mem::take(&mut self.previous);
        for peak in peaks.iter().filter(|peak| peak.amplitude > floor).take(MAX_LIVE_PARTIALS) {
            let near = previous.iter().position(|old| (old.hz / peak.hz - 1.0).abs() < 0.015);
            let track = near.map(|index| previous.remove(index).track).unwrap_or_else(|| {
                self.last_track = self.last_track.wrapping_add(1);
                self.last_track
            });
            let level_db = 20.0 * peak.amplitude.log10();
            self.previous.push(LivePartial { track, hz: peak.hz, level_db });
        }
        PartialFrame { time_s, partials: self.previous.clone() }
    }
}
