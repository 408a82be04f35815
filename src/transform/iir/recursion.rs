//! The recursion itself: 6 multiplications and 8 additions for each complex bin.

use fearless_simd::{Simd, f32x8, prelude::*};

use crate::dsp::{Lanes, Load};

/// Filters the bins upwards by `Y[k] = X[k] + X[k-1] + p[k] Y[k-1]`, then downwards, then scales.
///
/// Each bin depends on the one before, so the lanes, and the `N` vectors of a bin, hold
/// independent signals. Both ends need a margin in which the filter settles.
#[inline(always)]
pub(crate) fn filter_bins<S: Simd, C: Load, const N: usize>(
    simd: S,
    bins: &mut [[Lanes; N]],
    poles: &[C],
    gains: &[C],
) {
    let zero = [f32x8::splat(simd, 0.0); N];
    let (mut inputs, mut outputs) = (zero, zero);
    for (bin, pole) in bins.iter_mut().zip(poles) {
        let pole = pole.load(simd);
        for part in 0..N {
            let input = bin[part].load(simd);
            outputs[part] = outputs[part].mul_add(pole, input + inputs[part]);
            inputs[part] = input;
            bin[part].store(outputs[part]);
        }
    }
    (inputs, outputs) = (zero, zero);
    for ((bin, pole), gain) in bins.iter_mut().zip(poles).zip(gains).rev() {
        let (pole, gain) = (pole.load(simd), gain.load(simd));
        for part in 0..N {
            let input = bin[part].load(simd);
            outputs[part] = outputs[part].mul_add(pole, input + inputs[part]);
            inputs[part] = input;
            bin[part].store(outputs[part] * gain);
        }
    }
}
