//! Storage for one vector, independent of the instruction set that works on it.

use fearless_simd::{Simd, f32x8, prelude::*};

/// The width of the vectors that the kernels are written for.
pub(crate) const LANES: usize = 8;

/// Eight values, aligned so that they never straddle a cache line.
#[derive(Clone, Copy, Debug, Default)]
#[repr(align(32))]
pub(crate) struct Lanes(pub(crate) [f32; LANES]);

impl Lanes {
    #[inline(always)]
    pub(crate) fn store<S: Simd>(&mut self, vector: f32x8<S>) {
        vector.store_array(&mut self.0);
    }
}

/// Something that fills a vector: [`Lanes`], or one number for all lanes.
pub(crate) trait Load {
    fn load<S: Simd>(&self, simd: S) -> f32x8<S>;
}

impl Load for Lanes {
    #[inline(always)]
    fn load<S: Simd>(&self, simd: S) -> f32x8<S> {
        f32x8::load_array_ref(simd, &self.0)
    }
}

impl Load for f32 {
    #[inline(always)]
    fn load<S: Simd>(&self, simd: S) -> f32x8<S> {
        f32x8::splat(simd, *self)
    }
}
