//! Test signals, and shorthand for settings.

use std::f64::consts::TAU;

use pitchfall::{Setting, Settings};

pub(crate) fn settings(values: &[(Setting, f64)]) -> Settings {
    let with = |settings: Settings, &(setting, value)| settings.with(setting, value).unwrap();
    values.iter().fold(Settings::default(), with)
}

pub(crate) fn key_hz(key: f64) -> f64 {
    440.0 * ((key - 69.0) / 12.0).exp2()
}

pub(crate) fn silence(rate_hz: u32, seconds: f64) -> Vec<f32> {
    vec![0.0; (seconds * f64::from(rate_hz)).round() as usize]
}

/// A sum of sines, given as frequency and amplitude.
pub(crate) fn sines(rate_hz: u32, seconds: f64, parts: &[(f64, f64)]) -> Vec<f32> {
    let mut samples = silence(rate_hz, seconds);
    for &(hz, amplitude) in parts {
        let (step_sin, step_cos) = (TAU * hz / f64::from(rate_hz)).sin_cos();
        let (mut sin, mut cos) = (0.0, amplitude);
        for sample in &mut samples {
            *sample += sin as f32;
            (sin, cos) = (sin * step_cos + cos * step_sin, cos * step_cos - sin * step_sin);
        }
    }
    samples
}

pub(crate) fn noise(len: usize, amplitude: f32, seed: u64) -> Vec<f32> {
    let mut rng = fastrand::Rng::with_seed(seed);
    (0..len).map(|_| amplitude * (2.0 * rng.f32() - 1.0)).collect()
}

/// Adds `sound` to `mix` from sample `start`, as far as it fits.
pub(crate) fn add(mix: &mut [f32], start: usize, sound: &[f32]) {
    mix[start..].iter_mut().zip(sound).for_each(|(mix, sound)| *mix += sound);
}

/// The width, in steps, over which a single peak is within 3 dB of its top.
pub(crate) fn half_power_width(levels_db: &[f32]) -> f64 {
    let top = loudest(levels_db);
    let limit_db = levels_db[top] - 3.0;
    let side = |levels: Vec<f32>| {
        let past = levels.iter().position(|&level| level < limit_db).unwrap();
        past as f64 - f64::from((limit_db - levels[past]) / (levels[past - 1] - levels[past]))
    };
    side(levels_db[top..].to_vec()) + side(levels_db[..=top].iter().rev().copied().collect())
}

pub(crate) fn loudest(levels: &[f32]) -> usize {
    (0..levels.len()).max_by(|&a, &b| levels[a].total_cmp(&levels[b])).unwrap()
}
