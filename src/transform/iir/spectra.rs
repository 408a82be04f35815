//! The unwindowed spectra of up to eight real frames, one in each lane.

use std::f64::consts::TAU;
use std::fmt;
use std::sync::Arc;

use fearless_simd::{Simd, f32x4, f32x8, prelude::*};
use num_complex::Complex32;
use rustfft::{Fft, FftPlanner};

use crate::dsp::{LANES, Lanes, Load};

/// Keeps the lanes' buffers from sharing cache sets.
const STRIDE_PADDING: usize = 8;

/// The real and imaginary parts of one bin.
pub(super) type Bin = [Lanes; 2];

/// A real FFT, as a complex one of half the length on pairs of samples. Separating its bins is
/// left until they lie in lanes, where it is cheap, and is done for the needed bins alone.
pub(super) struct RealFft {
    half: Arc<dyn Fft<f32>>,
    twiddles: Vec<Complex32>,
}

impl fmt::Debug for RealFft {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "RealFft({})", self.twiddles.len())
    }
}

impl RealFft {
    pub(super) fn new(planner: &mut FftPlanner<f32>, len: usize) -> Self {
        let twiddle = |bin| {
            let (sin, cos) = (TAU * bin as f64 / len as f64).sin_cos();
            Complex32::new(cos as f32, -sin as f32)
        };
        Self { half: planner.plan_fft_forward(len / 2), twiddles: (0..len).map(twiddle).collect() }
    }
}

#[derive(Debug)]
pub(super) struct Spectra {
    by_lane: Vec<Complex32>,
    by_bin: Vec<Bin>,
    /// How far each lane's true centre lies past its frame's, in radians of the frame.
    lateness: Lanes,
    scratch: Vec<Complex32>,
}

impl Spectra {
    pub(super) fn new(ffts: &[RealFft]) -> Self {
        let longest = ffts.iter().map(|fft| fft.half.len()).max().unwrap_or(0);
        let scratch = ffts.iter().map(|fft| fft.half.get_immutable_scratch_len()).max();
        Self {
            by_lane: vec![Complex32::ZERO; LANES * (longest + STRIDE_PADDING)],
            by_bin: vec![Bin::default(); longest],
            lateness: Lanes::default(),
            scratch: vec![Complex32::ZERO; scratch.unwrap_or(0)],
        }
    }

    /// Time 0 will lie `late_samples`, at most a half, past the frame's centre.
    #[inline(always)]
    pub(super) fn transform(
        &mut self,
        fft: &RealFft,
        lane: usize,
        frame: &[f32],
        late_samples: f32,
    ) {
        let len = fft.half.len();
        self.lateness.0[lane] = TAU as f32 * late_samples / frame.len() as f32;
        let out = &mut self.by_lane[lane * (len + STRIDE_PADDING)..][..len];
        fft.half.process_immutable_with_scratch(
            bytemuck::cast_slice(frame),
            out,
            &mut self.scratch,
        );
    }

    /// Fills `out` with twice the bins from `first_bin` on.
    /// The spectrum is circular, so the bins may lie past 0 and the Nyquist frequency.
    #[inline(always)]
    pub(super) fn gather<S: Simd>(
        &mut self,
        simd: S,
        fft: &RealFft,
        first_bin: isize,
        out: &mut [Bin],
    ) {
        let len = fft.half.len();
        self.transpose(simd, len);
        let packed = &self.by_bin[..len];
        let mut bin = first_bin.rem_euclid(2 * len as isize) as usize;
        // Alternating signs move time 0 to the frame's centre, and a slow turn the rest of the way.
        let lateness = self.lateness.load(simd);
        let (step_re, step_im) = unit(lateness, -1.0);
        let sign = if bin.is_multiple_of(2) { 1.0 } else { -1.0 };
        let (mut turn_re, mut turn_im) = unit(lateness * first_bin as f32, sign);
        for [out_re, out_im] in out {
            let index = if bin < len { bin } else { bin - len };
            let [re, im] = &packed[index];
            let [mirror_re, mirror_im] = &packed[if index == 0 { 0 } else { len - index }];
            let (re, im) = (re.load(simd), im.load(simd));
            let (mirror_re, mirror_im) = (mirror_re.load(simd), mirror_im.load(simd));
            let (odd_re, odd_im) = (im + mirror_im, mirror_re - re);
            let twiddle = fft.twiddles[bin];
            let sum_re = odd_re.mul_add(twiddle.re, odd_im.mul_add(-twiddle.im, re + mirror_re));
            let sum_im = odd_im.mul_add(twiddle.re, odd_re.mul_add(twiddle.im, im - mirror_im));
            out_re.store(sum_re.mul_sub(turn_re, sum_im * turn_im));
            out_im.store(sum_re.mul_add(turn_im, sum_im * turn_re));
            (turn_re, turn_im) = (
                turn_re.mul_sub(step_re, turn_im * step_im),
                turn_re.mul_add(step_im, turn_im * step_re),
            );
            bin = if bin + 1 == 2 * len { 0 } else { bin + 1 };
        }
    }

    #[inline(always)]
    fn transpose<S: Simd>(&mut self, simd: S, len: usize) {
        let by_lane: &[f32] = bytemuck::cast_slice(&self.by_lane);
        let stride = 2 * (len + STRIDE_PADDING);
        let blocks = self.by_bin[..len].as_flattened_mut().as_chunks_mut::<4>().0;
        // In half vectors, since AVX2 is slow to shuffle across its halves.
        for (half, lanes) in by_lane.chunks_exact(4 * stride).take(2).enumerate() {
            let lane = |lane: usize| lanes[lane * stride..][..2 * len].as_chunks::<4>().0;
            let rows = lane(0).iter().zip(lane(1)).zip(lane(2).iter().zip(lane(3)));
            for (block, ((a, b), (c, d))) in blocks.iter_mut().zip(rows) {
                let ac = f32x4::load_array_ref(simd, a).interleave(f32x4::load_array_ref(simd, c));
                let bd = f32x4::load_array_ref(simd, b).interleave(f32x4::load_array_ref(simd, d));
                let (first, second) = (ac.0.interleave(bd.0), ac.1.interleave(bd.1));
                first.0.store_array(&mut block[0].0.as_chunks_mut().0[half]);
                first.1.store_array(&mut block[1].0.as_chunks_mut().0[half]);
                second.0.store_array(&mut block[2].0.as_chunks_mut().0[half]);
                second.1.store_array(&mut block[3].0.as_chunks_mut().0[half]);
            }
        }
    }
}

/// `sign` times the cosine and sine of an angle within about ±1, by their series.
#[inline(always)]
fn unit<S: Simd>(angle: f32x8<S>, sign: f32) -> (f32x8<S>, f32x8<S>) {
    let square = angle * angle;
    let cos = square.mul_add(-1.0 / 720.0, 1.0 / 24.0).mul_add(square, -0.5).mul_add(square, 1.0);
    let sinc = square.mul_add(1.0 / 120.0, -1.0 / 6.0).mul_add(square, 1.0);
    (cos * sign, sinc * angle * sign)
}
