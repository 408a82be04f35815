//! A dense layer that runs on all keys at once, with the keys in lanes.

use fearless_simd::{Level, Simd, dispatch, f32x8, prelude::*};

use crate::dsp::{LANES, Lanes, Load};

pub(super) const KEYS: usize = 88;
/// Units that are computed together. With three vectors of keys they fill AVX2's registers.
const UNITS_AT_ONCE: usize = 4;

/// One value for each key.
pub(super) type PerKey = [f32; KEYS];

/// Each input is a run of [`KEYS`] values somewhere in one buffer. A run that starts a little
/// earlier or later gives each key its neighbour's value, so nothing needs gathering.
#[derive(Debug)]
pub(super) struct Layer {
    inputs: Vec<usize>,
    /// By group of units, then by input.
    weights: Vec<[f32; UNITS_AT_ONCE]>,
    biases: Vec<PerKey>,
    floor: f32,
}

impl Layer {
    /// `weights` are by unit, then by input. `biases` have one value for each unit, or one for
    /// each unit and key.
    pub(super) fn new(inputs: Vec<usize>, weights: &[f32], biases: &[f32], rectify: bool) -> Self {
        let units = weights.len() / inputs.len();
        assert!(units * inputs.len() == weights.len() && units.is_multiple_of(UNITS_AT_ONCE));
        let grouped = weights.chunks(UNITS_AT_ONCE * inputs.len()).flat_map(|group| {
            let count = inputs.len();
            (0..count).map(move |input| std::array::from_fn(|unit| group[unit * count + input]))
        });
        let biases = biases.chunks(biases.len() / units);
        Self {
            weights: grouped.collect(),
            biases: biases.map(|bias| std::array::from_fn(|key| bias[key % bias.len()])).collect(),
            inputs,
            floor: if rectify { 0.0 } else { f32::MIN },
        }
    }

    pub(super) fn units(&self) -> usize {
        self.biases.len()
    }

    /// `packed` is scratch, with room for every input.
    pub(super) fn run(
        &self,
        simd: Level,
        buffer: &[f32],
        packed: &mut [Lanes],
        out: &mut [PerKey],
    ) {
        dispatch!(simd, simd => {
            for first_key in [0, 3 * LANES, 6 * LANES] {
                self.run_keys::<_, 3>(simd, buffer, packed, first_key, out);
            }
            self.run_keys::<_, 2>(simd, buffer, packed, 9 * LANES, out);
        });
    }

    #[inline(always)]
    fn run_keys<S: Simd, const VECTORS: usize>(
        &self,
        simd: S,
        buffer: &[f32],
        packed: &mut [Lanes],
        first_key: usize,
        out: &mut [PerKey],
    ) {
        // Packed side by side, these keys' inputs stay in the first-level cache for all units.
        let packed = packed.as_chunks_mut::<VECTORS>().0;
        let packed = &mut packed[..self.inputs.len()];
        for (packed, &start) in packed.iter_mut().zip(&self.inputs) {
            let values = buffer[start + first_key..][..VECTORS * LANES].as_chunks().0;
            *packed = std::array::from_fn(|vector| Lanes(values[vector]));
        }
        let groups = self.weights.chunks_exact(self.inputs.len());
        let units = self.biases.as_chunks::<UNITS_AT_ONCE>().0;
        for ((weights, biases), out) in
            groups.zip(units).zip(out.as_chunks_mut::<UNITS_AT_ONCE>().0)
        {
            let mut sums = [[f32x8::splat(simd, 0.0); VECTORS]; UNITS_AT_ONCE];
            for (weights, inputs) in weights.iter().zip(packed.iter()) {
                for (sums, &weight) in sums.iter_mut().zip(weights) {
                    for (sum, input) in sums.iter_mut().zip(inputs) {
                        *sum = input.load(simd).mul_add(weight, *sum);
                    }
                }
            }
            for ((sums, biases), out) in sums.iter().zip(biases).zip(out) {
                for (vector, &sum) in sums.iter().enumerate() {
                    let keys = first_key + vector * LANES..first_key + (vector + 1) * LANES;
                    let value = sum + f32x8::from_slice(simd, &biases[keys.clone()]);
                    value.max(self.floor).store_slice(&mut out[keys]);
                }
            }
        }
    }
}
