//! The detector `cwas`.

use num_complex::Complex32;

use super::blocks::{ADVANCE_STEPS, Blocks, FRAMES_PER_STEP, MARGIN_STEPS, StepPartial};
use crate::block::check_sample_rate;
use crate::partials::Backlog;
use crate::pitch::harmonic::Harmonic;
use crate::pitch::{Estimate, FRAMES_PER_SECOND, FrameBuilder, Peak, Peaks, PitchFrame};
use crate::settings::Source;
use crate::{Block, Error, Settings};

/// The estimator's rules were made for partials in this range, within 70 dB of the strongest.
const PARTIALS_HZ: std::ops::Range<f32> = 22.0..7100.0;
const RANGE: f32 = 3e-4;

/// Finds fundamentals by running the rules of the detector `harmonic` on wavelet partials, and
/// reports a frame every 10 ms.
///
/// Its long bass wavelets tell apart low notes that the live detectors cannot. Frames arrive up
/// to 3.5 s late, and do not depend on block sizes. It takes the source, the A4 and the
/// sensitivity from the settings.
///
/// ```
/// use pitchfall::{Block, Settings, cwas::CwasTracker};
///
/// let sawtooth: Vec<f32> = (0..16_000)
///     .map(|n| std::f32::consts::TAU * 220.0 * n as f32 / 16_000.0)
///     .map(|phase| (1..20).map(|k| 0.1 * (phase * k as f32).sin() / k as f32).sum())
///     .collect();
/// let mut frames = Vec::new();
/// let mut tracker = CwasTracker::new(16_000, &Settings::default())?;
/// tracker.process(Block::mono(&sawtooth), |frame| frames.push(frame.clone()));
/// tracker.finish(|frame| frames.push(frame.clone()));
/// assert_eq!(frames[50].pitches()[0].key, 57);
/// # Ok::<(), pitchfall::Error>(())
/// ```
#[derive(Debug)]
pub struct CwasTracker {
    sample_rate_hz: u32,
    settings: Settings,
    /// The mid and side signals.
    input: Backlog,
    has_side: bool,
    blocks: Blocks,
    next_block: u64,
    harmonic: Harmonic,
    frames: FrameBuilder,
}

impl CwasTracker {
    /// # Errors
    ///
    /// If the sample rate is unsupported.
    pub fn new(sample_rate_hz: u32, settings: &Settings) -> Result<Self, Error> {
        check_sample_rate(sample_rate_hz)?;
        Ok(Self {
            sample_rate_hz,
            settings: *settings,
            input: Backlog::new(2)?,
            has_side: false,
            blocks: Blocks::new(sample_rate_hz, 1.05 * f64::from(PARTIALS_HZ.end)),
            next_block: 0,
            harmonic: Harmonic::default(),
            frames: FrameBuilder::default(),
        })
    }

    /// Analyses a block, and calls `on_frame` for each frame that it completes.
    pub fn process(&mut self, mut block: Block<'_>, mut on_frame: impl FnMut(&PitchFrame)) {
        while !block.is_empty() {
            let end = self.blocks.span(self.next_block).end;
            let part = block.take((end - self.input.end()) as usize);
            let (mut mid, mut side) = (vec![0.0; part.len()], vec![0.0; part.len()]);
            self.has_side |= part.write_mid_side(&mut mid, &mut side);
            self.input.push(&[mid, side]).expect("two channels of one length");
            if self.input.end() == end {
                self.analyse(&mut on_frame);
            }
        }
    }

    /// Ends the input, and delivers the remaining frames that lie within it.
    pub fn finish(mut self, mut on_frame: impl FnMut(&PitchFrame)) {
        while self.blocks.middle(self.next_block).start < self.input.end() {
            self.analyse(&mut on_frame);
        }
    }

    fn analyse(&mut self, on_frame: &mut impl FnMut(&PitchFrame)) {
        let frames = (self.input.end() as u64 * u64::from(FRAMES_PER_SECOND))
            .div_ceil(u64::from(self.sample_rate_hz));
        let steps = self.blocks.partials(&self.spectra());
        let first_step = self.next_block * ADVANCE_STEPS as u64;
        for (step, partials) in (first_step..).zip(&steps[MARGIN_STEPS..][..ADVANCE_STEPS]) {
            let peaks = strongest(partials);
            let mut estimates = self.harmonic.detect(&peaks);
            estimates.iter_mut().for_each(|estimate| take_first_partial(estimate, &peaks));
            for index in step * FRAMES_PER_STEP..frames.min((step + 1) * FRAMES_PER_STEP) {
                on_frame(self.frames.advance(index, &estimates, &self.settings, |hz| {
                    // The wavelets hear a note coming, so its attack is still ahead.
                    let here = MARGIN_STEPS + (step - first_step) as usize;
                    steps[here..][..6].iter().map(|it| amplitude_of(it, hz)).fold(0.0, f32::max)
                }));
            }
        }
        self.next_block += 1;
        self.input.forget_before(self.blocks.span(self.next_block).start);
    }

    /// The signals of the chosen source.
    fn spectra(&self) -> Vec<Vec<Complex32>> {
        let spectrum = |channel| self.blocks.spectrum(&self.input, channel, self.next_block);
        let mix = |sign: f32| {
            spectrum(0).into_iter().zip(spectrum(1)).map(|(mid, side)| mid + sign * side).collect()
        };
        match self.settings.source() {
            Source::Stereo if self.has_side => vec![spectrum(0), spectrum(1)],
            Source::Stereo | Source::Mid => vec![spectrum(0)],
            Source::Side => vec![spectrum(1)],
            Source::Left => vec![mix(1.0)],
            Source::Right => vec![mix(-1.0)],
        }
    }
}

/// As many of the strongest partials as the estimator takes.
fn strongest(partials: &[StepPartial]) -> Peaks {
    let peaks = || partials.iter().map(|it| it.peak).filter(|peak| PARTIALS_HZ.contains(&peak.hz));
    let mut floor = RANGE * peaks().map(|peak| peak.amplitude).fold(0.0, f32::max);
    while peaks().filter(|peak| peak.amplitude > floor).count() > Peaks::new().capacity() {
        floor *= 1.5;
    }
    peaks().filter(|peak| peak.amplitude > floor).collect()
}

/// In a cluster the upper partials merge and pull an estimate aside, while the long wavelets still
/// keep the first one clean. So its frequency counts, where it is strong and within 17 cents.
fn take_first_partial(estimate: &mut Estimate, peaks: &[Peak]) {
    let is_first = |peak: &&Peak| {
        (peak.hz / estimate.hz - 1.0).abs() < 0.01 && peak.amplitude > 0.3 * estimate.amplitude
    };
    estimate.hz = peaks.iter().find(is_first).map_or(estimate.hz, |peak| peak.hz);
}

/// Of the first ten harmonics of a fundamental together.
fn amplitude_of(partials: &[StepPartial], hz: f32) -> f32 {
    let is_harmonic = |peak: &Peak| {
        let number = (peak.hz / hz).round();
        number <= 10.0 && (peak.hz - number * hz).abs() < 0.02 * peak.hz
    };
    let harmonics = partials.iter().map(|partial| partial.peak).filter(is_harmonic);
    harmonics.map(|peak| peak.amplitude * peak.amplitude).sum::<f32>().sqrt()
}
