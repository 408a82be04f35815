//! One sinusoid between two frames.

use std::f32::consts::TAU;

use fearless_simd::{Level, Simd, dispatch, f32x16, prelude::*};

/// Samples made at once. Two AVX vectors hide each other's long chain of multiplications.
pub(super) const LANES: usize = 16;

/// A sinusoid with linear amplitude and cubic phase, over a time that runs from 0 to 1.
#[derive(Clone, Copy, Debug)]
pub(super) struct Segment {
    pub(super) amplitudes: [f32; 2],
    /// The phase at the start, in turns.
    pub(super) start_turns: f32,
    /// How far the phase moves in all.
    pub(super) advance_turns: f32,
    /// The frequency at either end, in turns for the whole time.
    pub(super) rates: [f32; 2],
}

impl Segment {
    /// Adds the sinusoid to `out`, whose samples lie `step` apart and fill whole vectors.
    pub(super) fn add_to(&self, simd: Level, step: f32, out: &mut [f32]) {
        let Self { amplitudes: [amplitude, last], start_turns, advance_turns, rates } = *self;
        let square = 3.0 * advance_turns - 2.0 * rates[0] - rates[1];
        let cube = rates[0] + rates[1] - 2.0 * advance_turns;
        dispatch!(simd, simd => {
            let splat = |value: f32| f32x16::splat(simd, value);
            let mut indices = f32x16::load_array_ref(simd, &std::array::from_fn(|it| it as f32));
            for samples in out.as_chunks_mut::<LANES>().0 {
                let time = indices * step;
                let turns = polynomial(time, [start_turns, rates[0], square, cube]);
                let level = polynomial(time, [amplitude, last - amplitude]);
                let sum = level.mul_add(cos_turns(turns), f32x16::load_array_ref(simd, samples));
                sum.store_array(samples);
                indices += splat(LANES as f32);
            }
        });
    }
}

/// Adding this and taking it away rounds a magnitude under 2²², with no call on any processor.
const ROUNDER: f32 = (3 << 22) as f32;

/// The nearest whole number.
pub(super) fn nearest(value: f32) -> f32 {
    (value + ROUNDER) - ROUNDER
}

/// With the coefficients from the constant up.
#[inline(always)]
fn polynomial<S: Simd, const N: usize>(x: f32x16<S>, coefficients: [f32; N]) -> f32x16<S> {
    let mut sum = f32x16::splat(x.simd, coefficients[N - 1]);
    for index in (0..N - 1).rev() {
        sum = sum.mul_add(x, f32x16::splat(x.simd, coefficients[index]));
    }
    sum
}

/// `cos(2π turns)` within 4e-6: Taylor's series of the sine, a quarter turn to either side.
#[inline(always)]
fn cos_turns<S: Simd>(turns: f32x16<S>) -> f32x16<S> {
    let x = ((turns - ((turns + ROUNDER) - ROUNDER)).abs() - 0.25) * -TAU;
    x * polynomial(x * x, [1.0, -1.0 / 6.0, 1.0 / 120.0, -1.0 / 5040.0, 1.0 / 362_880.0])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_linear_chirp_matches_the_standard_library() {
        let segment = Segment {
            amplitudes: [1.0, 0.5],
            start_turns: -0.3,
            advance_turns: 3.0,
            rates: [2.0, 4.0],
        };
        let mut samples = [0.0; 1024];
        segment.add_to(Level::new(), 1.0 / 1024.0, &mut samples);
        for (time, sample) in (0..).map(|index| f64::from(index) / 1024.0).zip(samples) {
            let phase = std::f64::consts::TAU * (time * (2.0 + time) - 0.3);
            assert!((f64::from(sample) - (1.0 - 0.5 * time) * phase.cos()).abs() < 6e-6);
        }
    }
}
