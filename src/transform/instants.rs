//! Keeps clicks from falling between columns.

use super::engine::Request;
use crate::Setting;

/// The instants within a hop at which a window is placed. A row reads the loudest of them.
#[derive(Clone, Copy, Debug)]
pub(super) struct Instants {
    pub(super) count: u32,
    hop_samples: u32,
}

impl Instants {
    /// The column's own time alone, unless row peaks are wanted and the hop exceeds `max_gap_s`.
    pub(super) fn new(request: &Request, max_gap_s: f64) -> Self {
        let hop_samples = request.hop_samples;
        let needed = (f64::from(hop_samples) / (max_gap_s * request.sample_rate_hz)).ceil() as u32;
        let peaks = request.settings.is_on(Setting::RowPeaks);
        Self { count: if peaks { needed.clamp(1, hop_samples) } else { 1 }, hop_samples }
    }

    /// In input samples from the column's time, spread evenly over the hop.
    pub(super) fn offsets(self) -> impl Iterator<Item = i64> {
        let (count, hop) = (i64::from(self.count), i64::from(self.hop_samples));
        (0..count).map(move |index| (2 * index + 1) * hop / (2 * count) - hop / 2)
    }

    /// No offset is larger.
    pub(super) fn reach_samples(self) -> u64 {
        if self.count > 1 { u64::from(self.hop_samples / 2) } else { 0 }
    }
}
