//! The detector `harmonic`.

use super::estimate::{Estimate, Estimates, Peak, Peaks};
use super::refine::refine;

/// Finds fundamentals by rules on harmonic series.
#[derive(Debug, Default)]
pub(super) struct Harmonic {}

impl Harmonic {
    /// Forgets earlier frames.
    pub(super) fn reset(&mut self) {}

    /// Called every 20 ms.
    pub(super) fn detect(&mut self, peaks: &[Peak]) -> Estimates {
        let mut rest: Peaks = peaks.iter().copied().collect();
        let floor = 0.15 * peaks.iter().map(|peak| peak.amplitude).fold(0.0, f32::max);
        let mut estimates = Estimates::new();
        while let Some(lowest) = rest.iter().copied().find(|peak| peak.amplitude > floor) {
            let fit = refine(&rest, lowest.hz);
            rest.retain(|peak| {
                let ratio = peak.hz / lowest.hz;
                (ratio / ratio.round() - 1.0).abs() > 0.02
            });
            let (hz, amplitude) = (fit.hz, fit.amplitude);
            estimates.push(Estimate {
                hz,
                confidence: 0.9,
                onset: 0.0,
                amplitude,
                inharmonicity: None,
            });
            if estimates.len() == 6 {
                break;
            }
        }
        estimates
    }
}
