//! The whole audio thread, in stereo blocks of 64 samples: its share of a core, and how near the
//! slow blocks come to their deadline.

use std::f64::consts::TAU;
use std::time::Instant;

use pitchfall::{Analyzer, Block, FrameQueue, Setting, Settings};

const BLOCK_SAMPLES: usize = 64;
const SECONDS: usize = 20;
/// The analysis repeats exactly, so each block's least time over these runs leaves out the
/// moments when the system ran something else.
const RUNS: usize = 3;

#[derive(Clone, Copy, PartialEq)]
enum Case {
    Steady,
    Swept,
    SilenceAfterSound,
    Closed,
}

/// Three voices that change every half second, over a little noise.
fn music(rate_hz: u32, seed: u64) -> Vec<f32> {
    let mut rng = fastrand::Rng::with_seed(seed);
    let mut samples = Vec::new();
    for _ in 0..2 * SECONDS {
        let voices_hz =
            [0.0, 1.0, 2.0].map(|octave| 110.0 * (octave + f64::from(rng.u8(..12)) / 12.0).exp2());
        samples.extend((0..rate_hz / 2).map(|index| {
            let phases = voices_hz.map(|hz| TAU * hz * f64::from(index) / f64::from(rate_hz));
            let voices: f64 = phases.iter().map(|phase| (phase + 2.0 * phase.sin()).sin()).sum();
            0.1 * voices as f32 + 0.003 * rng.f32()
        }));
    }
    samples
}

fn measure(name: &str, rate_hz: u32, case: Case) {
    let [mut left, mut right] = [1, 2].map(|seed| music(rate_hz, seed));
    if case == Case::SilenceAfterSound {
        left[rate_hz as usize..].fill(0.0);
        right[rate_hz as usize..].fill(1e-40);
    }
    let mut times_s = vec![f64::MAX; left.len() / BLOCK_SAMPLES];
    for _ in 0..RUNS {
        let (queue, mut settings) = (FrameQueue::new(), Settings::default());
        queue.set_watched(case != Case::Closed);
        let mut analyzer = Analyzer::new(rate_hz, &settings, queue.clone()).unwrap();
        let blocks = left.chunks(BLOCK_SAMPLES).zip(right.chunks(BLOCK_SAMPLES));
        for (index, ((left, right), time_s)) in blocks.zip(&mut times_s).enumerate() {
            if case == Case::Swept {
                for (setting, speed) in [(Setting::Q, 0.003), (Setting::Resolution, 0.0047)] {
                    let position = 0.5 + 0.5 * (speed * index as f32).sin();
                    settings.set(setting, setting.info().denormalize(position));
                }
            }
            let start = Instant::now();
            analyzer.set_settings(&settings);
            analyzer.process(Block::stereo(left, right), |_, _| {});
            *time_s = time_s.min(start.elapsed().as_secs_f64());
            while queue.pop_spectrum().is_some() || queue.pop_pitches().is_some() {}
        }
    }
    times_s.sort_by(f64::total_cmp);
    let core = 100.0 * times_s.iter().sum::<f64>() / SECONDS as f64;
    let slow =
        100.0 * times_s[times_s.len() * 999 / 1000] * f64::from(rate_hz) / BLOCK_SAMPLES as f64;
    println!("{name:<28} {core:>7.3} % of a core, 99.9th percentile {slow:>5.1} % of the deadline");
}

fn main() {
    measure("defaults", 48_000, Case::Steady);
    measure("Q and Resolution swept", 48_000, Case::Swept);
    measure("silence after sound", 48_000, Case::SilenceAfterSound);
    measure("editor closed, MIDI off", 48_000, Case::Closed);
    measure("defaults at 192 kHz", 192_000, Case::Steady);
}
