//! Test signals with known answers.

use std::f64::consts::TAU;

use pitchfall::pitch::PitchFrame;

pub(crate) const RATE_HZ: u32 = 22_050;

pub(crate) fn key_hz(key: u8) -> f64 {
    440.0 * ((f64::from(key) - 69.0) / 12.0).exp2()
}

pub(crate) fn signal(seconds: f64, at: impl Fn(f64) -> f64) -> Vec<f32> {
    let len = (seconds * f64::from(RATE_HZ)).round() as u32;
    (0..len).map(|index| at(f64::from(index) / f64::from(RATE_HZ)) as f32).collect()
}

/// A string with this stiffness, whose partial `n` has the amplitude `0.1 × shape(n)`.
pub(crate) fn tone(seconds: f64, hz: f64, stiffness: f64, shape: impl Fn(f64) -> f64) -> Vec<f32> {
    let mut samples = signal(seconds, |_| 0.0);
    for n in (1..=40).map(f64::from) {
        let turns = n * hz * (1.0 + stiffness * n * n).sqrt() / f64::from(RATE_HZ);
        let (step_sin, step_cos) = (TAU * turns).sin_cos();
        let (mut sin, mut cos) = (0.0, if turns < 0.45 { 0.1 * shape(n) } else { 0.0 });
        for sample in &mut samples {
            *sample += sin as f32;
            (sin, cos) = (sin * step_cos + cos * step_sin, cos * step_cos - sin * step_sin);
        }
    }
    samples
}

pub(crate) fn note(seconds: f64, hz: f64) -> Vec<f32> {
    tone(seconds, hz, 0.0, |n| if n <= 14.0 { n.powf(-1.2) } else { 0.0 })
}

pub(crate) fn mix(parts: impl IntoIterator<Item = Vec<f32>>) -> Vec<f32> {
    parts.into_iter().reduce(|a, b| a.iter().zip(b).map(|(a, b)| a + b).collect()).unwrap()
}

pub(crate) fn noise(seconds: f64, seed: u64) -> Vec<f32> {
    let mut rng = fastrand::Rng::with_seed(seed);
    signal(seconds, |_| 0.0).iter().map(|_| 0.5 * rng.f32() - 0.25).collect()
}

/// The signal-to-error ratio in dB, leaving out `edge_s` at either end.
pub(crate) fn fidelity_db(truth: &[f32], estimate: &[f32], edge_s: f64) -> f64 {
    assert_eq!(truth.len(), estimate.len());
    let edge = (edge_s * f64::from(RATE_HZ)) as usize;
    let pairs = || truth.iter().zip(estimate).take(truth.len() - edge).skip(edge);
    let signal: f64 = pairs().map(|(a, _)| f64::from(a * a)).sum();
    10.0 * (signal / pairs().map(|(a, b)| f64::from(a - b).powi(2)).sum::<f64>()).log10()
}

pub(crate) fn keys(frame: &PitchFrame) -> Vec<u8> {
    frame.pitches().iter().map(|pitch| pitch.key).collect()
}
