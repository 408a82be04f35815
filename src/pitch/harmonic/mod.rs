//! The detector `harmonic`: the estimator of the CWAS paper's section 3, on spectral peaks.
//!
//! | Step | Module |
//! | --- | --- |
//! | Weigh each partial against its part of the spectrum | [`spectrum`] |
//! | Follow the harmonic series of each candidate | [`series`] |
//! | Take the best candidate, subtract its smoothed envelope, repeat | [`sources`] |
//! | Judge each source | [`evidence`] |
//! | Smooth that judgement over time, and notice repeated notes | [`lines`] |

mod evidence;
mod lines;
mod series;
mod sources;
mod spectrum;

use super::estimate::{Estimates, Peak};
use lines::Lines;
pub(crate) use series::inharmonicity;
use spectrum::Spectrum;

/// Finds fundamentals by rules on harmonic series. It never allocates, and its work is bounded.
#[derive(Debug, Default)]
pub(crate) struct Harmonic {
    spectrum: Spectrum,
    lines: Lines,
}

impl Harmonic {
    /// Forgets earlier frames.
    pub(crate) fn reset(&mut self) {
        *self = Self::default();
    }

    /// Called every 20 ms, with the partials from the lowest up.
    pub(crate) fn detect(&mut self, peaks: &[Peak]) -> Estimates {
        self.spectrum.update(peaks);
        let sources = sources::extract(&self.spectrum);
        self.lines.update(&evidence::judge(&sources, &self.spectrum), &self.spectrum.peaks)
    }
}
