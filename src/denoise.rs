//! Removes noise by thresholding the short-time Fourier transform.
//!
//! A tone gathers in a few large coefficients, while noise spreads over many small ones. A
//! [`Denoiser`] drops those under a threshold and inverts the rest. A [`Survey`] of the recording
//! finds that threshold. Both stream, in memory that depends on the window alone.
//!
//! ```
//! use pitchfall::denoise::{Denoiser, Survey};
//! use pitchfall::{settings::Window, transform::Stft};
//!
//! let noisy: Vec<f32> =
//!     (0..8000).map(|n| (0.3 * n as f32).sin() + 0.01 * (n * n % 101 - 50) as f32 / 50.0).collect();
//! let stft = Stft::new(Window::Hann, 512, 256)?;
//!
//! let mut survey = Survey::new(&stft);
//! survey.process(&noisy);
//! let threshold_db = survey.finish().peak_db - 20.0;
//!
//! let (mut denoiser, mut clean) = (Denoiser::new(&stft, threshold_db)?, Vec::new());
//! denoiser.process(&noisy, &mut clean);
//! let tally = denoiser.finish(&mut clean);
//! assert_eq!(clean.len(), noisy.len());
//! assert!(tally.kept < tally.coefficients / 20);
//! # Ok::<(), pitchfall::Error>(())
//! ```

use num_complex::Complex64;

use crate::Error;
use crate::transform::{FLOOR_DB, Framer, OverlapAdd, Stft};

/// The magnitudes of Gaussian noise exceed their median by this in one coefficient of a thousand.
const NOISE_MARGIN_DB: f32 = 10.0;
const STEPS_PER_DB: f32 = 10.0;
const CEILING_DB: f32 = 120.0;

/// What a [`Survey`] found, in dBFS: the level of a sine that would give such a coefficient.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Levels {
    /// The strongest coefficient.
    pub peak_db: f32,
    /// The median coefficient, digital silence aside. Where sound is sparse, this is the noise.
    pub median_db: f32,
}

impl Levels {
    /// The threshold that removes 99.9 % of the coefficients of white noise at the median's level.
    pub fn noise_threshold_db(&self) -> f32 {
        self.median_db + NOISE_MARGIN_DB
    }
}

/// Measures the coefficients of one channel.
#[derive(Clone, Debug)]
pub struct Survey {
    framer: Framer,
    histogram: Histogram,
}

impl Survey {
    /// For a [`Denoiser`] with the same transform.
    pub fn new(stft: &Stft) -> Self {
        let counts = vec![0; ((CEILING_DB - FLOOR_DB) * STEPS_PER_DB) as usize];
        Self {
            framer: Framer::new(stft.clone()),
            histogram: Histogram { counts, peak_db: FLOOR_DB },
        }
    }

    /// Takes the next samples.
    pub fn process(&mut self, samples: &[f32]) {
        self.framer.push(samples, |bins| self.histogram.add(bins));
    }

    /// Ends the input. Both levels of silence are [`FLOOR_DB`].
    pub fn finish(mut self) -> Levels {
        self.framer.finish(|bins| self.histogram.add(bins));
        let Histogram { counts, peak_db } = self.histogram;
        let (total, mut below) = (counts.iter().sum::<u64>(), 0);
        let median = counts.iter().position(|count| {
            below += count;
            2 * below >= total
        });
        Levels { peak_db, median_db: FLOOR_DB + median.unwrap_or(0) as f32 / STEPS_PER_DB }
    }
}

#[derive(Clone, Debug)]
struct Histogram {
    counts: Vec<u64>,
    peak_db: f32,
}

impl Histogram {
    fn add(&mut self, bins: &[Complex64]) {
        let last = self.counts.len() - 1;
        for power in bins.iter().map(Complex64::norm_sqr).filter(|&power| power > 0.0) {
            let level_db = 10.0 * (power as f32).min(f32::MAX).log10();
            self.peak_db = self.peak_db.max(level_db);
            self.counts[(((level_db - FLOOR_DB) * STEPS_PER_DB + 0.5) as usize).min(last)] += 1;
        }
    }
}

/// How much of the transform a [`Denoiser`] kept.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Tally {
    /// The coefficients that reached the threshold.
    pub kept: u64,
    /// All coefficients.
    pub coefficients: u64,
}

/// Denoises one channel. The output is aligned with the input, and as long.
#[derive(Clone, Debug)]
pub struct Denoiser {
    framer: Framer,
    gate: Gate,
}

impl Denoiser {
    /// Keeps the coefficients that reach `threshold_db`, in dBFS.
    ///
    /// # Errors
    ///
    /// If the threshold is not a number.
    pub fn new(stft: &Stft, threshold_db: f32) -> Result<Self, Error> {
        if threshold_db.is_nan() {
            return Err(Error::value("the threshold", "a level in dB", threshold_db));
        }
        let gate = Gate {
            threshold_power: 10f64.powf(f64::from(threshold_db) / 10.0),
            adder: OverlapAdd::new(stft.clone()),
            tally: Tally::default(),
            written_samples: 0,
        };
        Ok(Self { framer: Framer::new(stft.clone()), gate })
    }

    /// Takes the next samples, and appends those that are complete, up to a window behind.
    pub fn process(&mut self, samples: &[f32], out: &mut Vec<f32>) {
        self.framer.push(samples, |bins| self.gate.pass(bins, out));
    }

    /// Ends the input, and appends the remaining samples.
    pub fn finish(mut self, out: &mut Vec<f32>) -> Tally {
        let len = out.len() + (self.framer.len_samples() - self.gate.written_samples) as usize;
        self.framer.finish(|bins| self.gate.pass(bins, out));
        out.truncate(len);
        self.gate.tally
    }
}

#[derive(Clone, Debug)]
struct Gate {
    threshold_power: f64,
    adder: OverlapAdd,
    tally: Tally,
    written_samples: u64,
}

impl Gate {
    fn pass(&mut self, bins: &mut [Complex64], out: &mut Vec<f32>) {
        self.tally.coefficients += bins.len() as u64;
        for bin in &mut *bins {
            let keep = bin.norm_sqr() >= self.threshold_power;
            self.tally.kept += u64::from(keep);
            *bin = if keep { *bin } else { Complex64::ZERO };
        }
        let before = out.len();
        self.adder.push(bins, out);
        self.written_samples += (out.len() - before) as u64;
    }
}
