//! Elementary functions on vectors, fast enough to make kernels on the audio thread.

use std::f32::consts::TAU;

use fearless_simd::{Simd, f32x8, i32x8, prelude::*};

use crate::dsp::LANES;

/// An angle in units of 2⁻³² turns. It wraps exactly, so the millionth tap of a kernel is as
/// precise as the first.
pub(super) type Phase = i32;

const STEPS_PER_TURN: f64 = (1u64 << 32) as f64;

pub(super) fn phase(turns: f64) -> Phase {
    (turns * STEPS_PER_TURN) as i64 as Phase
}

#[inline(always)]
pub(super) fn floats<S: Simd>(simd: S, values: &[f32; LANES]) -> f32x8<S> {
    f32x8::load_array_ref(simd, values)
}

#[inline(always)]
pub(super) fn integers<S: Simd>(simd: S, values: &[i32; LANES]) -> i32x8<S> {
    i32x8::load_array_ref(simd, values)
}

/// Within 3e-7 of its own size, even next to a zero.
#[inline(always)]
pub(super) fn sin<S: Simd>(phase: i32x8<S>) -> f32x8<S> {
    let past_a_quarter = (phase ^ (phase + phase)).simd_lt(0);
    let folded = past_a_quarter.select(i32x8::splat(phase.simd, Phase::MIN) - phase, phase);
    let x = folded.to_float::<f32x8<S>>() * (TAU / STEPS_PER_TURN as f32);
    let series = [-1.0 / 39_916_800.0, 1.0 / 362_880.0, -1.0 / 5040.0, 1.0 / 120.0, -1.0 / 6.0];
    x * one_plus_series(x * x, series)
}

#[inline(always)]
pub(super) fn cos<S: Simd>(phase: i32x8<S>) -> f32x8<S> {
    sin(phase + (1 << 30))
}

/// `exp(-x² / 2)`, within 2e-6 for `|x|` up to 6.
#[inline(always)]
pub(super) fn gaussian<S: Simd>(x: f32x8<S>) -> f32x8<S> {
    // The series converges quickly on a sixteenth of the exponent.
    let series = [1.0 / 720.0, 1.0 / 120.0, 1.0 / 24.0, 1.0 / 6.0, 0.5, 1.0];
    let root = one_plus_series(x * x * (-1.0 / 32.0), series);
    let fourth = (root * root) * (root * root);
    (fourth * fourth) * (fourth * fourth)
}

/// The coefficients run from the highest power down to the first.
#[inline(always)]
fn one_plus_series<S: Simd, const N: usize>(x: f32x8<S>, coefficients: [f32; N]) -> f32x8<S> {
    let mut sum = f32x8::splat(x.simd, coefficients[0]);
    for &coefficient in &coefficients[1..] {
        sum = sum.mul_add(x, coefficient);
    }
    sum.mul_add(x, 1.0)
}

#[cfg(test)]
mod tests {
    use fearless_simd::{Level, dispatch};

    use super::*;

    #[test]
    fn they_match_the_standard_library_on_the_vector_and_the_portable_path() {
        for level in [Level::new(), Level::fallback()] {
            for x in (-3000..=3000).map(|step| f64::from(step) / 500.0) {
                let found = dispatch!(level, simd => {
                    let angle = i32x8::splat(simd, phase(x));
                    [sin(angle)[0], cos(angle)[0], gaussian(f32x8::splat(simd, x as f32))[0]]
                });
                let (sine, cosine) = (std::f64::consts::TAU * x).sin_cos();
                assert!((f64::from(found[0]) - sine).abs() < 3e-7, "{x}");
                assert!((f64::from(found[1]) - cosine).abs() < 3e-7, "{x}");
                assert!((f64::from(found[2]) - (-0.5 * x * x).exp()).abs() < 2e-6, "{x}");
            }
        }
    }
}
