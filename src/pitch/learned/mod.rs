//! The detector `learned`: a small causal network, trained by `training/`.

mod features;
mod layer;
mod network;
mod weights;

use arrayvec::ArrayVec;
use fearless_simd::Level;
#[cfg(any(test, feature = "training"))]
pub use features::training_features;

use super::estimate::{Estimate, Estimates, MAX_ESTIMATES};
use super::front_end::{FRAMES_PER_STEP, FrontEnd};
use super::harmonic::inharmonicity;
use super::key_to_hz;
use super::refine::{Fit, refine};
use features::{A4_HZ, FeatureMaker};
use layer::{KEYS, PerKey};
use network::{LOWEST_KEY, Network, sigmoid};

/// The network answers for a step's frames at both look-aheads: first whether each key sounds,
/// then whether it was struck, then its tuning.
const ANSWERED_FRAMES: usize = 2 * FRAMES_PER_STEP;
/// The semitones that a tuning output of 1 stands for.
const TUNING_RANGE: f32 = 0.75;
/// A confidence of 3 %: less than any sensitivity asks for.
const MIN_LOGIT: f32 = -3.5;
/// A pitch between two keys wakes both. Closer than this many semitones, they are one note.
const SAME_NOTE_SEMITONES: f32 = 0.6;
/// From here up, the short frame keeps a note's partials apart.
const SHORT_FRAME_MIN_HZ: f32 = 200.0;
/// How far each of a step's frames lies past the centre of the long and the short view, in steps.
const FRAME_LATENESS: [[f32; FRAMES_PER_STEP]; 2] = [[-0.1, 0.4], [-0.3, 0.2]];
/// A pitch that moved less than this share (a quarter tone) in a step is gliding, not leaping.
const MAX_GLIDE: f32 = 0.03;

#[derive(Debug)]
pub(super) struct Learned {
    features: FeatureMaker,
    network: Network,
    /// The fundamentals that the previous step measured.
    previous_hz: ArrayVec<f32, MAX_ESTIMATES>,
}

impl Learned {
    pub(super) fn new(front_end: &FrontEnd) -> Self {
        Self {
            features: FeatureMaker::new(front_end),
            network: Network::new(Level::new()),
            previous_hz: ArrayVec::new(),
        }
    }

    pub(super) fn reset(&mut self) {
        self.features.reset();
        self.network.reset();
        self.previous_hz.clear();
    }

    pub(super) fn detect(
        &mut self,
        front_end: &FrontEnd,
        low_latency: bool,
    ) -> [Estimates; FRAMES_PER_STEP] {
        let outputs = self.network.step(&self.features.step(front_end));
        let previous_hz = self.previous_hz.clone();
        std::array::from_fn(|frame| {
            let first = frame + FRAMES_PER_STEP * usize::from(low_latency);
            let [sounds, struck, tuning] =
                [0, 1, 2].map(|kind| &outputs[first + kind * ANSWERED_FRAMES]);
            self.previous_hz.clear();
            let estimates = likeliest_notes(sounds, tuning).into_iter().map(|(index, key)| {
                let fit = measure(front_end, key_to_hz(key, A4_HZ), low_latency);
                self.previous_hz.push(fit.hz);
                let mut steps_hz = previous_hz.iter().map(|before_hz| fit.hz - before_hz);
                let glide_hz = steps_hz.find(|step_hz| step_hz.abs() < MAX_GLIDE * fit.hz);
                let lateness = FRAME_LATENESS[usize::from(low_latency)][frame];
                Estimate {
                    hz: fit.hz + lateness * glide_hz.unwrap_or(0.0),
                    confidence: sigmoid(sounds[index]),
                    onset: sigmoid(struck[index]),
                    amplitude: fit.amplitude,
                    inharmonicity: (sounds[index] > 0.0)
                        .then(|| inharmonicity(front_end.long.peaks(), fit.hz))
                        .flatten(),
                }
            });
            estimates.collect()
        })
    }
}

fn measure(front_end: &FrontEnd, hz: f32, low_latency: bool) -> Fit {
    let long = refine(front_end.long.peaks(), hz);
    // The short frame is too coarse for the bass, but the long one has barely seen a new note.
    let short = (low_latency || long.amplitude == 0.0).then(|| refine(front_end.short.peaks(), hz));
    let is_better = |short: &Fit| {
        short.amplitude > long.amplitude * if hz > SHORT_FRAME_MIN_HZ { 0.0 } else { 2.0 }
    };
    short.filter(is_better).unwrap_or(long)
}

/// Each note's index among the keys, and its pitch as a fractional MIDI key.
fn likeliest_notes(sounds: &PerKey, tuning: &PerKey) -> ArrayVec<(usize, f32), MAX_ESTIMATES> {
    let mut awake: ArrayVec<_, KEYS> =
        (0..KEYS).filter(|&index| sounds[index] > MIN_LOGIT).collect();
    awake.sort_unstable_by(|&a, &b| sounds[b].total_cmp(&sounds[a]));
    let mut notes = ArrayVec::<(usize, f32), MAX_ESTIMATES>::new();
    for index in awake {
        let key = LOWEST_KEY + index as f32 + TUNING_RANGE * tuning[index].clamp(-1.0, 1.0);
        if !notes.is_full() && notes.iter().all(|note| (note.1 - key).abs() >= SAME_NOTE_SEMITONES)
        {
            notes.push((index, key));
        }
    }
    notes
}
