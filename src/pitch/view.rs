//! One IIR CQT frame of the detectors' input, and the partials in it.

use std::f32::consts::PI;
use std::fmt;
use std::sync::Arc;

use fearless_simd::{Level, Simd, dispatch, f32x8, prelude::*};
use num_complex::Complex32;
use realfft::{RealFftPlanner, RealToComplex};

use super::estimate::{MAX_PEAKS, Peak, Peaks};
use super::resampler::RATE_HZ;
use crate::dsp::{LANES, Lanes};
use crate::transform::iir::{BinFilter, Passes, filter_bins, settling_bins};

/// Above this the resampler lets aliases through.
pub(super) const MAX_HZ: f32 = 7100.0;
const MIN_PEAK_HZ: f32 = 22.0;
/// Slightly wider than Hann's window.
const MAX_HALF_WIDTH: f32 = 0.38 * PI;
/// Peaks this far below the strongest (70 dB) are left out, and more if there are too many.
const PEAK_RANGE_POWER: f32 = 1e-7;
/// Bins before 0 that the recursion starts from; the bass poles are near zero.
const MARGIN_BELOW: usize = 8;

/// A spectrum whose windows shorten with the square root of frequency above a corner.
///
/// That keeps more of the high partials of a chord apart than a constant Q would, and still
/// follows their vibrato.
pub(super) struct View {
    fft: Arc<dyn RealToComplex<f32>>,
    frame: Vec<f32>,
    spectrum: Vec<Complex32>,
    scratch: Vec<Complex32>,
    poles: Vec<f32>,
    gains: Vec<f32>,
    /// For each of two signals: a bin, and the bin times its number.
    bins: Vec<[Lanes; 1]>,
    power: Vec<f32>,
    maxima: Vec<usize>,
    peaks: Peaks,
    simd: Level,
}

impl fmt::Debug for View {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "View({})", self.frame.len())
    }
}

impl View {
    pub(super) fn new(frame_len: usize, corner_hz: f32) -> Self {
        let fft = RealFftPlanner::new().plan_fft_forward(frame_len);
        let bin_hz = RATE_HZ as f32 / frame_len as f32;
        let filter = |bin: f32| {
            let half_width = MAX_HALF_WIDTH / (1.0 + (bin * bin_hz / corner_hz).powi(2)).powf(0.25);
            BinFilter::steady(half_width, Passes::One)
        };
        let used = (MAX_HZ / bin_hz) as usize;
        let end = (used + settling_bins(filter(used as f32).pole)).min(frame_len / 2);
        let (poles, gains): (Vec<_>, _) = (0..MARGIN_BELOW + end)
            .map(|index| filter(index as f32 - MARGIN_BELOW as f32))
            .map(|filter| (filter.pole, filter.gain / frame_len as f32))
            .unzip();
        Self {
            frame: fft.make_input_vec(),
            spectrum: fft.make_output_vec(),
            scratch: fft.make_scratch_vec(),
            fft,
            bins: vec![Default::default(); poles.len()],
            poles,
            gains,
            power: vec![0.0; used],
            maxima: vec![0; used],
            peaks: Peaks::new(),
            simd: Level::new(),
        }
    }

    pub(super) fn bin_hz(&self) -> f32 {
        RATE_HZ as f32 / self.frame.len() as f32
    }

    /// Each bin's squared sine amplitude.
    pub(super) fn power(&self) -> &[f32] {
        &self.power
    }

    pub(super) fn peaks(&self) -> &Peaks {
        &self.peaks
    }

    /// Analyses one or two signals, whose powers add. `fill` writes the latest samples of one.
    pub(super) fn analyse(&mut self, signals: usize, mut fill: impl FnMut(usize, &mut [f32])) {
        self.bins.fill(Default::default());
        for signal in 0..signals.min(2) {
            fill(signal, &mut self.frame);
            // The lengths are those that the plan asked for, so this cannot fail.
            let _ = self.fft.process_with_scratch(
                &mut self.frame,
                &mut self.spectrum,
                &mut self.scratch,
            );
            let below = self.spectrum[1..=MARGIN_BELOW].iter().rev().map(Complex32::conj);
            let spectrum = below.chain(self.spectrum.iter().copied());
            let (mut number, mut centring) = (-(MARGIN_BELOW as f32), 1.0);
            spectrum.zip(&mut self.bins).for_each(|(value, [lanes])| {
                let (re, im) = (value.re * centring, value.im * centring);
                lanes.0.as_chunks_mut().0[signal] = [re, im, re * number, im * number];
                (number, centring) = (number + 1.0, -centring);
            });
        }
        dispatch!(self.simd, simd => filter_bins(simd, &mut self.bins, &self.poles, &self.gains));
        for (power, [Lanes(v)]) in self.power.iter_mut().zip(&self.bins[MARGIN_BELOW..]) {
            *power = (v[0] * v[0] + v[1] * v[1]) + (v[4] * v[4] + v[5] * v[5]);
        }
        let strongest = self.power.iter().fold(0.0, |a, &b| if b > a { b } else { a });
        let mut threshold = strongest * PEAK_RANGE_POWER + f32::MIN_POSITIVE;
        while !self.find_peaks(threshold) {
            threshold *= 4.0;
        }
    }

    /// Returns whether all peaks above the threshold found room.
    fn find_peaks(&mut self, threshold: f32) -> bool {
        self.peaks.clear();
        let bin_hz = self.bin_hz();
        let count = dispatch!(self.simd, simd => list_maxima(simd, &self.power, threshold, &mut self.maxima));
        for &bin in &self.maxima[..count] {
            let power = self.power[bin];
            // The peak is a cusp, which parabolas fit badly; its phase gives the frequency.
            let [Lanes(v)] = self.bins[MARGIN_BELOW + bin];
            let exact_bin = (v[0] * v[2] + v[1] * v[3] + v[4] * v[6] + v[5] * v[7]) / power;
            let (offset, hz) = (exact_bin - bin as f32, exact_bin * bin_hz);
            // A side lobe points back to its partial.
            if offset.abs() < 1.0 && hz > MIN_PEAK_HZ {
                if self.peaks.len() == MAX_PEAKS {
                    return false;
                }
                // Off its centre a bin loses half the window's variance times the offset squared.
                let pole = self.poles[MARGIN_BELOW + bin];
                let loss = 0.645 * (1.0 - pole) * (offset * offset).min(0.25);
                self.peaks.push(Peak { hz, amplitude: power.sqrt() / (1.0 - loss) });
            }
        }
        true
    }
}

/// Writes the bins that stand above their neighbours and the threshold, and returns their count.
#[inline(always)]
fn list_maxima<S: Simd>(simd: S, power: &[f32], threshold: f32, maxima: &mut [usize]) -> usize {
    let mut count = 0;
    for (index, around) in power.windows(LANES + 2).step_by(LANES).enumerate() {
        let below = f32x8::from_slice(simd, &around[..LANES]).max(threshold);
        let centre = f32x8::from_slice(simd, &around[1..=LANES]);
        let above = f32x8::from_slice(simd, &around[2..]);
        let mut lanes = (centre.simd_gt(below) & centre.simd_ge(above)).to_bitmask();
        // At most every other bin is a maximum. Always writing that many avoids a branch.
        let found = lanes.count_ones() as usize;
        for maximum in &mut maxima[count..count + LANES / 2] {
            *maximum = index * LANES + 1 + lanes.trailing_zeros() as usize;
            lanes &= lanes.wrapping_sub(1);
        }
        count += found;
    }
    count
}
