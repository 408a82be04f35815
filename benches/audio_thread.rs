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
    let mut runs_s = [(); RUNS].map(|()| vec![0.0; left.len() / BLOCK_SAMPLES]);
    for times_s in &mut runs_s {
        let (queue, mut settings) = (FrameQueue::new(), Settings::default());
        queue.set_watched(case != Case::Closed);
        let mut analyzer = Analyzer::new(rate_hz, &settings, queue.clone()).unwrap();
        let blocks = left.chunks(BLOCK_SAMPLES).zip(right.chunks(BLOCK_SAMPLES));
        for (index, ((left, right), time_s)) in blocks.zip(times_s).enumerate() {
            if case == Case::Swept {
                for (setting, speed) in [(Setting::Q, 0.003), (Setting::Resolution, 0.0047)] {
                    let position = 0.5 + 0.5 * (speed * index as f32).sin();
                    settings.set(setting, setting.info().denormalize(position));
                }
            }
            let start = Instant::now();
            analyzer.set_settings(&settings);
            analyzer.process(Block::stereo(left, right), |_, _| {});
            *time_s = start.elapsed().as_secs_f64();
            while queue.pop_spectrum().is_some() || queue.pop_pitches().is_some() {}
        }
    }
    let least_s = |block: usize| runs_s.iter().map(|run| run[block]).fold(f64::MAX, f64::min);
    let least = summary((0..runs_s[0].len()).map(least_s).collect(), rate_hz);
    println!("{name:<24} {least}   {}", summary(runs_s.concat(), rate_hz));
}

/// The mean and the 99.9th percentile of the blocks' times, as shares of their deadline.
fn summary(mut times_s: Vec<f64>, rate_hz: u32) -> String {
    times_s.sort_by(f64::total_cmp);
    let percent = |time_s: f64| 100.0 * time_s * f64::from(rate_hz) / BLOCK_SAMPLES as f64;
    let mean_s = times_s.iter().sum::<f64>() / times_s.len() as f64;
    format!("{:>7.3} % {:>6.1} %", percent(mean_s), percent(times_s[times_s.len() * 999 / 1000]))
}

fn main() {
    println!("{:24} {:>18}   {:>18}", "", "least of 3 runs", "all runs");
    println!("{:24} {header}   {header}", "", header = "     core   99.9th");
    measure("defaults", 48_000, Case::Steady);
    measure("Q and Resolution swept", 48_000, Case::Swept);
    measure("silence after sound", 48_000, Case::SilenceAfterSound);
    measure("editor closed, MIDI off", 48_000, Case::Closed);
    measure("defaults at 192 kHz", 192_000, Case::Steady);
}
