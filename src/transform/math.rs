//! Elementary functions that the compiler can vectorise, so that kernels can be made on the audio
//! thread.

use std::f32::consts::TAU;

/// An angle in units of 2⁻³² turns. It wraps exactly, so the millionth tap of a kernel is as
/// precise as the first.
pub(super) type Phase = i32;

const STEPS_PER_TURN: f64 = (1u64 << 32) as f64;

pub(super) fn phase(turns: f64) -> Phase {
    (turns * STEPS_PER_TURN) as i64 as Phase
}

/// Within 2e-7 of its own size, even next to a zero.
#[inline(always)]
pub(super) fn sin(phase: Phase) -> f32 {
    let past_a_quarter = (phase ^ (phase << 1)) < 0;
    let folded = if past_a_quarter { Phase::MIN.wrapping_sub(phase) } else { phase };
    let x = folded as f32 * (TAU / STEPS_PER_TURN as f32);
    let y = x * x;
    let tail = 1.0 / 5040.0 - y * (1.0 / 362_880.0 - y * (1.0 / 39_916_800.0));
    x * (1.0 - y * (1.0 / 6.0 - y * (1.0 / 120.0 - y * tail)))
}

#[inline(always)]
pub(super) fn cos(phase: Phase) -> f32 {
    sin(phase.wrapping_add(1 << 30))
}

/// `exp(-x² / 2)`, within 2e-6 for `|x|` up to 6.
#[inline(always)]
pub(super) fn gaussian(x: f32) -> f32 {
    // The series converges quickly on a sixteenth of the exponent.
    let y = x * x * (1.0 / 32.0);
    let tail = 1.0 / 24.0 - y * (1.0 / 120.0 - y * (1.0 / 720.0));
    let root = 1.0 - y * (1.0 - y * (0.5 - y * (1.0 / 6.0 - y * tail)));
    let fourth = (root * root) * (root * root);
    (fourth * fourth) * (fourth * fourth)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn they_match_the_standard_library() {
        for step in -3000..=3000 {
            let x = f64::from(step) / 500.0;
            let (sine, cosine) = (std::f64::consts::TAU * x).sin_cos();
            assert!((f64::from(sin(phase(x))) - sine).abs() < 3e-7, "{x}");
            assert!((f64::from(cos(phase(x))) - cosine).abs() < 3e-7, "{x}");
            assert!((f64::from(gaussian(x as f32)) - (-0.5 * x * x).exp()).abs() < 2e-6, "{x}");
        }
    }
}
