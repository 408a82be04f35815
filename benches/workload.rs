//! The reference workload for constant-Q analysers: mono, 48 kHz, 48 bins per octave from 20 Hz
//! over ten octaves, a frame every 256 samples, Q = 34, one thread.

use std::hint::black_box;
use std::time::{Duration, Instant};

use criterion::{Criterion, Throughput};
use num_complex::Complex32;
use pitchfall::pitch::PitchTracker;
use pitchfall::transform::Spectrogram;
use pitchfall::{Block, Setting, Settings};

const RATE_HZ: u32 = 48_000;
const HOP_SAMPLES: usize = 256;
const SECONDS: usize = 60;
const ROWS: usize = 480;

fn workload() -> Settings {
    let mut settings = Settings::default();
    settings.set(Setting::Hop, 1000.0 * HOP_SAMPLES as f64 / f64::from(RATE_HZ));
    settings.set(Setting::MaxHz, 20.0 * ((ROWS - 1) as f64 / 48.0).exp2());
    settings
}

/// As the peers do: from the samples to the whole result in memory, set-up included.
fn iir_cqt(samples: &[f32], levels_db: &mut Vec<f32>) {
    levels_db.clear();
    let mut spectrogram = Spectrogram::aligned(RATE_HZ, &workload()).unwrap();
    spectrogram.process(Block::mono(samples), |column| levels_db.extend(column.levels_db()));
    spectrogram.finish(|column| levels_db.extend(column.levels_db()));
    assert_eq!(levels_db.len(), ROWS * samples.len() / HOP_SAMPLES);
}

/// The floor: nothing but the FFTs, one of 640 real points for each band and hop.
fn ffts_alone(samples: &[f32], bands: usize) {
    let fft = rustfft::FftPlanner::new().plan_fft_forward(320);
    let mut scratch = vec![Complex32::ZERO; fft.get_immutable_scratch_len()];
    let mut bins = [Complex32::ZERO; 320];
    for frame in samples.windows(640).step_by(HOP_SAMPLES) {
        for _ in 0..bands {
            fft.process_immutable_with_scratch(
                bytemuck::cast_slice(frame),
                &mut bins,
                &mut scratch,
            );
            black_box(&mut bins);
        }
    }
}

fn pitches(samples: &[f32]) {
    let mut tracker = PitchTracker::new(RATE_HZ, &Settings::default()).unwrap();
    tracker.process(Block::mono(samples), |frame| _ = black_box(frame));
}

fn main() {
    let mut rng = fastrand::Rng::with_seed(0);
    let noise: Vec<_> = (0..SECONDS * RATE_HZ as usize).map(|_| 0.35 * (rng.f32() - 0.5)).collect();
    let mut bands = 0;
    let mut live = Spectrogram::live(RATE_HZ, &workload()).unwrap();
    live.process(Block::mono(&noise[..HOP_SAMPLES]), |column| bands = column.bands().len());

    let mut levels_db = Vec::new();
    let cases: [(&str, &mut dyn FnMut()); 3] = [
        ("iir-cqt", &mut || iir_cqt(&noise, &mut levels_db)),
        ("ffts alone", &mut || ffts_alone(&noise, bands)),
        ("pitch", &mut || pitches(&noise)),
    ];
    let mut criterion = Criterion::default().configure_from_args();
    let mut group = criterion.benchmark_group("workload");
    group.sample_size(10).throughput(Throughput::Elements(noise.len() as u64));
    group.warm_up_time(Duration::from_millis(300)).measurement_time(Duration::from_secs(2));
    for (name, run) in cases {
        // The peers' figure is their best run, so ours is too.
        let mut best = None::<Duration>;
        group.bench_function(name, |bencher| {
            bencher.iter(|| {
                let start = Instant::now();
                run();
                best = Some(start.elapsed().min(best.unwrap_or(Duration::MAX)));
            });
        });
        if let Some(best) = best {
            println!("{name}: {:.0} times real time", SECONDS as f64 / best.as_secs_f64());
        }
    }
}
