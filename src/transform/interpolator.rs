//! Reads a zero-padded spectrum between its bins.

use num_complex::Complex32;

use crate::dsp::kaiser_sinc;

/// How many bins are read on either side.
pub(super) const REACH_BINS: usize = 4;
const TAPS: usize = 2 * REACH_BINS;
const BETA: f64 = 5.5;
const PHASES: usize = 256;

/// A windowed sinc on the complex bins. In time it is a smooth taper, so it adds no leakage.
#[derive(Debug)]
pub(super) struct Interpolator {
    /// Each tap twice, for the real and the imaginary part.
    taps: Vec<[f32; 2 * TAPS]>,
}

impl Interpolator {
    pub(super) fn new() -> Self {
        let taps = (0..PHASES).map(|phase| {
            let offset = (REACH_BINS - 1) as f64 + phase as f64 / PHASES as f64;
            let taps: [f64; TAPS] = std::array::from_fn(|tap| {
                kaiser_sinc(tap as f64 - offset, REACH_BINS as f64, BETA)
            });
            let sum: f64 = taps.iter().sum();
            std::array::from_fn(|index| (taps[index / 2] / sum) as f32)
        });
        Self { taps: taps.collect() }
    }

    /// The power at a fractional index, at least [`REACH_BINS`] from either end of `bins`. The
    /// frame must be centred on time 0, and fill at most two thirds of its FFT.
    #[inline(always)]
    pub(super) fn power(&self, bins: &[Complex32], index: f64) -> f32 {
        let phases = (index * PHASES as f64 + 0.5) as i64 as usize;
        let bins: &[f32] = bytemuck::cast_slice(&bins[phases / PHASES + 1 - REACH_BINS..][..TAPS]);
        let taps = &self.taps[phases % PHASES];
        let mut sums = [0.0; 4];
        for (bins, taps) in bins.as_chunks::<4>().0.iter().zip(taps.as_chunks::<4>().0) {
            for part in 0..4 {
                sums[part] += bins[part] * taps[part];
            }
        }
        Complex32::new(sums[0] + sums[2], sums[1] + sums[3]).norm_sqr()
    }
}
