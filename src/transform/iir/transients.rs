//! Keeps clicks from falling between frames.
//!
//! Treble windows are shorter than a hop. Rather than analyse such a band several times a hop, its
//! one frame moves to the hop's loudest instant, if that is clearly louder than the centre.

use fearless_simd::{Simd, f32x8, prelude::*};

use crate::dsp::LANES;

/// A frame moves for twice the power, so steady sound leaves it in place.
const CLEARLY_LOUDER: f32 = std::f32::consts::SQRT_2;
/// It must also stand this far above the hop's mean magnitude, which two beating partials never
/// do: reading them at their loudest would fill the valley between them.
const MIN_CREST: f32 = 3.5;
/// A click would dominate the mean of fewer samples.
const MIN_CREST_SAMPLES: usize = 32;
/// A click this many half widths from the centre has lost under 2 dB.
const NEAR_HALF_WIDTHS: f32 = 0.75;
/// The high-pass filter's reach, in strides.
const FILTER_REACH: usize = 2;

/// Where one band looks for a louder instant. Distances are in samples of its signal.
#[derive(Clone, Copy, Debug)]
pub(super) struct Search {
    /// How far the frame may move.
    pub(super) reach: usize,
    /// How far the centred frame sees well enough.
    near: usize,
    stride: usize,
}

/// The magnitudes in a stretch around the centre.
struct Scan {
    loudest: f32,
    offset: isize,
    sum: f32,
}

impl Search {
    /// `stride` samples make half a period of the band's highest frequency.
    pub(super) fn new(hop: f32, half_width: f32, stride: usize) -> Self {
        let near = NEAR_HALF_WIDTHS * half_width;
        let reach = if 0.5 * hop > near { (0.5 * hop).round() as usize } else { 0 };
        // The filter's own ringing widens a click by about a stride.
        let near = (near as usize).saturating_sub(stride).max(stride);
        Self { reach, near, stride }
    }

    /// How far from `centre` the frame should be centred. The signal must extend two vectors past
    /// the reach on either side.
    #[inline(always)]
    pub(super) fn shift<S: Simd>(&self, simd: S, signal: &[f32], centre: usize) -> isize {
        if self.reach == 0 {
            return 0;
        }
        let hop = self.scan(simd, signal, centre, self.reach);
        let mean = hop.sum / (2 * self.reach + 1).max(MIN_CREST_SAMPLES) as f32;
        if hop.loudest <= MIN_CREST * mean {
            return 0;
        }
        let near = self.scan(simd, signal, centre, self.near.min(self.reach));
        if hop.loudest > CLEARLY_LOUDER * near.loudest { hop.offset } else { 0 }
    }

    /// Measures the fourth difference, which passes the band and little below.
    #[inline(always)]
    fn scan<S: Simd>(&self, simd: S, signal: &[f32], centre: usize, reach: usize) -> Scan {
        let stride = self.stride;
        let signal = &signal[centre - reach - FILTER_REACH * stride..];
        let count = 2 * reach + 1;
        let mut positions = f32x8::from_fn(simd, |lane| lane as f32);
        let zero = f32x8::splat(simd, 0.0);
        let (mut best, mut sum) = (zero, zero);
        let mut best_positions = f32x8::splat(simd, reach as f32);
        let tap = |tap: usize| signal[tap * stride..].as_chunks::<LANES>().0.iter();
        let taps = tap(0).zip(tap(4)).zip(tap(1).zip(tap(3))).zip(tap(2));
        for (((a, e), (b, d)), c) in taps.take(count.div_ceil(LANES)) {
            let outer = f32x8::load_array_ref(simd, a) + f32x8::load_array_ref(simd, e);
            let inner = f32x8::load_array_ref(simd, b) + f32x8::load_array_ref(simd, d);
            let value =
                f32x8::load_array_ref(simd, c).mul_add(6.0, inner.mul_add(-4.0, outer)).abs();
            let value = positions.simd_lt(count as f32).select(value, zero);
            let better = value.simd_gt(best);
            sum += value;
            best = best.max(value);
            best_positions = better.select(positions, best_positions);
            positions += LANES as f32;
        }
        let loudest = best.reduce_max();
        let position = best.simd_eq(loudest).select(best_positions, zero);
        Scan {
            loudest,
            offset: position.reduce_max() as isize - reach as isize,
            sum: sum.reduce_sum(),
        }
    }
}
