//! Reads the linearly spaced bins onto the rows of a log axis.

use std::f32::consts::PI;
use std::ops::Range;

use fearless_simd::{Simd, f32x8, prelude::*};

use super::layout::Layout;
use super::poles::ConstantQ;
use super::spectra::Bin;
use crate::dsp::{LANES, Lanes, Load, kaiser_sinc, log2};

/// The nearest bin alone would lose up to 0.9 dB; this many complex bins lose under 0.05 dB.
const TAPS: usize = 8;
const TAPS_BETA: f64 = 4.0;
const PHASES: usize = 512;
/// The widest gap between points, in bins times the window's half width. A partial in the middle
/// of such a gap reads 3.8 dB low; 0.6 is the width of a row at the default settings.
const ROW_GAP: f32 = 0.6;
/// As [`ROW_GAP`] for row peaks, where a partial reads at most 1.3 dB low.
const PEAK_GAP: f32 = 0.2;

/// A place between bins where the spectrum is read.
#[derive(Clone, Copy, Debug)]
struct Point {
    first_bin: i32,
    phase: u32,
}

/// A row has an odd number of points. It reads the middle one, or a louder one that is a peak of
/// the spectrum: that keeps a partial between two rows, and the valley between two partials.
#[derive(Debug)]
pub(super) struct Readout {
    taps: Vec<[f32; TAPS]>,
    points: Vec<Point>,
    /// The first point of each slot, and one entry more.
    starts: Vec<u32>,
    first_slot: isize,
    /// The real and the imaginary parts of the first lane's bins.
    lowest_band: [Vec<f32>; 2],
    power: Vec<Lanes>,
    /// Power times instantaneous frequency in bins, for sharpening.
    moment: Vec<Lanes>,
}

impl Readout {
    pub(super) fn new(max_slots: usize, max_frame_len: usize) -> Self {
        let taps = (0..PHASES).map(|phase| {
            let offset = (TAPS / 2 - 1) as f64 + phase as f64 / PHASES as f64;
            let taps: [f64; TAPS] = std::array::from_fn(|tap| {
                kaiser_sinc(tap as f64 - offset, (TAPS / 2) as f64, TAPS_BETA)
            });
            let sum: f64 = taps.iter().sum();
            taps.map(|tap| (tap / sum) as f32)
        });
        // A quarter of the bins are read, no window is half as wide as its frame, and rounding up
        // to an odd count adds at most two points to a slot.
        let max_points =
            2 * max_slots + (max_frame_len as f32 / 4.0 * PI / 2.0 / PEAK_GAP) as usize;
        Self {
            taps: taps.collect(),
            points: Vec::with_capacity(max_points),
            starts: Vec::with_capacity(max_slots + 1),
            first_slot: 0,
            lowest_band: [vec![0.0; max_frame_len], vec![0.0; max_frame_len]],
            power: vec![Lanes::default(); max_points],
            moment: vec![Lanes::default(); max_points],
        }
    }

    pub(super) fn configure(&mut self, layout: &Layout, design: ConstantQ, row_peaks: bool) {
        let gap = if row_peaks { PEAK_GAP } else { ROW_GAP };
        let row_ratio = (1.0 / layout.rows_per_band as f64).exp2();
        let row_width = row_ratio.ln();
        let max_half_widths = [0, layout.bands - 1].map(|band| layout.max_half_width(band));
        self.points.clear();
        self.starts.clear();
        self.first_slot = layout.slots().start;
        let mut bin = layout.bin(self.first_slot);
        for slot in layout.slots() {
            self.starts.push(self.points.len() as u32);
            let (half_width, _) =
                design.half_width(bin as f32, max_half_widths[usize::from(slot >= 0)]);
            let width_bins = bin * row_width;
            let side_points = (0.5 * (width_bins as f32 * half_width / gap + 0.999)) as i32;
            let step_bins = width_bins / f64::from(2 * side_points + 1);
            self.points.extend((-side_points..=side_points).map(|step| {
                let phases = ((bin + f64::from(step) * step_bins) * PHASES as f64 + 0.5) as u32;
                let first_bin = (phases / PHASES as u32) as i32 - (TAPS / 2 - 1) as i32;
                Point { first_bin, phase: phases % PHASES as u32 }
            }));
            bin *= row_ratio;
        }
        self.starts.push(self.points.len() as u32);
    }

    fn points(&self, slots: &Range<isize>) -> Range<usize> {
        let start = |slot: isize| self.starts[(slot - self.first_slot) as usize] as usize;
        start(slots.start)..start(slots.end)
    }

    /// The bins that these slots read.
    pub(super) fn bins(&self, slots: &Range<isize>) -> Range<isize> {
        let points = &self.points[self.points(slots)];
        points[0].first_bin as isize..points[points.len() - 1].first_bin as isize + TAPS as isize
    }

    /// Reads one signal's filtered bins; each after the first adds its power. `weighted` holds
    /// the same, filtered after multiplying each bin by its number.
    #[inline(always)]
    pub(super) fn read<S: Simd>(
        &mut self,
        simd: S,
        slots: &Range<isize>,
        (bins, first_bin): (&[Bin], isize),
        weighted: Option<&[Bin]>,
        is_first_signal: bool,
    ) {
        let mut range = self.points(slots);
        // The other lanes need one point below their rows, to tell whether the first is a peak.
        if slots.start < -1 && weighted.is_none() {
            let own = self.points(&(slots.start..slots.end.min(-1)));
            range.start = own.end;
            self.read_lowest_band(simd, own, (bins, first_bin), is_first_signal);
        }
        let sums = self.power[range.clone()].iter_mut().zip(&mut self.moment[range.clone()]);
        let zero = f32x8::splat(simd, 0.0);
        for (point, (power, moment)) in self.points[range].iter().zip(sums) {
            let taps = &self.taps[point.phase as usize];
            let start = (point.first_bin as isize - first_bin) as usize;
            let (re, im) = interpolate(simd, &bins[start..start + TAPS], taps);
            let before = if is_first_signal { zero } else { power.load(simd) };
            power.store(re.mul_add(re, im.mul_add(im, before)));
            if let Some(weighted) = weighted {
                let (by_re, by_im) = interpolate(simd, &weighted[start..start + TAPS], taps);
                let before = if is_first_signal { zero } else { moment.load(simd) };
                moment.store(re.mul_add(by_re, im.mul_add(by_im, before)));
            }
        }
    }

    /// Most points lie below the shared slots and serve one lane, so there the taps fill the lanes.
    #[inline(always)]
    fn read_lowest_band<S: Simd>(
        &mut self,
        simd: S,
        range: Range<usize>,
        (bins, first_bin): (&[Bin], isize),
        is_first_signal: bool,
    ) {
        let [real, imaginary] = &mut self.lowest_band;
        let len = (self.points[range.end - 1].first_bin as isize - first_bin) as usize + TAPS;
        for ([re, im], out) in bins[..len].iter().zip(real.iter_mut().zip(imaginary.iter_mut())) {
            (*out.0, *out.1) = (re.0[0], im.0[0]);
        }
        let (real, imaginary) = (&real[..len], &imaginary[..len]);
        for (point, power) in self.points[range.clone()].iter().zip(&mut self.power[range]) {
            let taps = f32x8::load_array_ref(simd, &self.taps[point.phase as usize]);
            let start = (point.first_bin as isize - first_bin) as usize;
            let re = (f32x8::from_slice(simd, &real[start..start + TAPS]) * taps).split();
            let im = (f32x8::from_slice(simd, &imaginary[start..start + TAPS]) * taps).split();
            let (low, high) = (re.0 + re.1).interleave(im.0 + im.1);
            let [a, b, c, d] = (low + high).to_array();
            let before = if is_first_signal { 0.0 } else { power.0[0] };
            power.0[0] = (a + c) * (a + c) + (b + d) * (b + d) + before;
        }
    }

    /// Writes each row of these bands, which were read in lanes from the first up.
    #[inline(always)]
    pub(super) fn write_rows<S: Simd>(
        &mut self,
        simd: S,
        layout: &Layout,
        bands: Range<usize>,
        slots: &Range<isize>,
        rows: &mut [f32],
    ) {
        let range = self.points(slots);
        // Unless rows are sharpened, the moments' room is free.
        let peaks = &mut self.moment[..slots.len()];
        if range.len() > slots.len() {
            let starts = self.starts[(slots.start - self.first_slot) as usize..].windows(2);
            for (peak, points) in peaks.iter_mut().zip(starts) {
                let points = points[0] as usize..points[1] as usize;
                let mut loudest = self.power[points.start.midpoint(points.end)].load(simd);
                for point in points {
                    let below = self.power[point.max(range.start + 1) - 1].load(simd);
                    let above = self.power[(point + 1).min(range.end - 1)].load(simd);
                    let power = self.power[point].load(simd);
                    loudest = power.simd_ge(below.max(above)).select(power.max(loudest), loudest);
                }
                peak.store(loudest);
            }
        }
        let peaks = if range.len() > slots.len() { peaks } else { &self.power[range] };
        for (lane, band) in bands.enumerate() {
            let own = layout.rows(band);
            let first = (own.start as isize - layout.row(band, slots.start)) as usize;
            for (row, peak) in rows[own].iter_mut().zip(&peaks[first..]) {
                *row = peak.0[lane % LANES];
            }
        }
    }

    /// As [`Self::write_rows`], but each point goes to the row of its instantaneous frequency.
    #[inline(always)]
    pub(super) fn write_sharpened_rows(
        &self,
        layout: &Layout,
        bands: Range<usize>,
        rows: &mut [f32],
    ) {
        let per_foot_bin = 1.0 / layout.bin(0) as f32;
        let rows_per_octave = layout.rows_per_band as f32;
        for (lane, band) in bands.enumerate() {
            let own = layout.rows(band);
            let foot_row = layout.row(band, 0);
            let range = self.points(&(own.start as isize - foot_row..own.end as isize - foot_row));
            let first_row = (foot_row - own.start as isize) as f32 + 0.5;
            let rows = &mut rows[own];
            rows.fill(0.0);
            for (power, moment) in self.power[range.clone()].iter().zip(&self.moment[range]) {
                let (power, moment) = (power.0[lane], moment.0[lane]);
                let ratio = moment / power * per_foot_bin;
                if ratio.is_normal() && ratio > 0.0 {
                    let row = first_row + rows_per_octave * log2(ratio);
                    if let Some(level) = rows.get_mut(row as usize).filter(|_| row >= 0.0) {
                        *level = level.max(power);
                    }
                }
            }
        }
    }
}

#[inline(always)]
fn interpolate<S: Simd>(simd: S, bins: &[Bin], taps: &[f32; TAPS]) -> (f32x8<S>, f32x8<S>) {
    let (mut re, mut im) = (f32x8::splat(simd, 0.0), f32x8::splat(simd, 0.0));
    for ([bin_re, bin_im], &tap) in bins.iter().zip(taps) {
        re = bin_re.load(simd).mul_add(tap, re);
        im = bin_im.load(simd).mul_add(tap, im);
    }
    (re, im)
}
