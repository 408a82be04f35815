//! The shapes of the STFT's windows.

use crate::settings::Window;
use crate::transform::math::{cos, gaussian, phase};

/// The Gaussian is cut this many deviations from its centre, where it is 39 dB down.
const GAUSSIAN_REACH_SIGMAS: f32 = 3.0;

/// Fills `out` with a window that peaks at 1 on index `len / 2` and repeats with its length, as
/// overlapping frames need.
#[inline(always)]
pub(super) fn fill_window(window: Window, out: &mut [f32]) {
    let (step, per_half) = (phase(1.0 / out.len() as f64), 2.0 / out.len() as f32);
    match window {
        Window::Hann => fill(out, |n| 0.5 + 0.5 * cos(step.wrapping_mul(n))),
        Window::Hamming => fill(out, |n| 0.54 + 0.46 * cos(step.wrapping_mul(n))),
        Window::Gaussian => fill(out, |n| gaussian(n as f32 * per_half * GAUSSIAN_REACH_SIGMAS)),
        Window::Triangular => fill(out, |n| 1.0 - (n as f32 * per_half).abs()),
        Window::Rectangular => out.fill(1.0),
    }
}

#[inline(always)]
fn fill(out: &mut [f32], value: impl Fn(i32) -> f32) {
    let centre = (out.len() / 2) as i32;
    for (index, out) in out.iter_mut().enumerate() {
        *out = value(index as i32 - centre);
    }
}
