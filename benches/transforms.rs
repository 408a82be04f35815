//! Each transform's delay, and its cost on the audio thread and on files, as Markdown tables.
//!
//! `cargo bench --bench transforms`. Times are the thread's CPU time on Linux, and the clock's
//! elsewhere. Every run is repeated, and each block counts with its shortest time.

use std::hint::black_box;

use pitchfall::settings::{Transform, Wavelet};
use pitchfall::transform::Spectrogram;
use pitchfall::{Analyzer, Block, FrameQueue, Setting, Settings};

const RATE_HZ: u32 = 48_000;
const BLOCK_SAMPLES: usize = 64;
const SECONDS: usize = 3;
const REPEATS: usize = 3;

/// Changes the settings for the block at this share of the run.
type Automation = fn(&mut Settings, f32);

fn main() {
    println!("The whole audio thread: stereo, 48 kHz, editor open, detection on\n");
    println!("| Transform | Core | 99.9 % | Core, swept | 99.9 %, swept |");
    println!("| --- | --- | --- | --- | --- |");
    for (name, settings) in methods() {
        let [steady, swept] = [hold, sweep].map(|automate| whole_thread(settings, automate));
        println!(
            "| {name} | {:.2} % | {:.1} % | {:.2} % | {:.1} % |",
            steady.core, steady.slowest, swept.core, swept.slowest
        );
    }

    println!("\nThe transform alone: its share of a core, and its speed on a stereo file\n");
    println!("| Transform | 8 kHz | 48 kHz | 192 kHz | 384 kHz | Random settings | Files |");
    println!("| --- | --- | --- | --- | --- | --- | --- |");
    for (name, settings) in methods() {
        print!("| {name} |");
        for rate_hz in [8000, RATE_HZ, 192_000, 384_000] {
            print!(" {:.2} % |", alone(Spectrogram::live, rate_hz, display(settings), hold).core);
        }
        let shuffled = alone(Spectrogram::live, RATE_HZ, display(settings), shuffle);
        let on_files = alone(Spectrogram::aligned, RATE_HZ, settings, hold);
        println!(" {:.2} % | {:.0} x real time |", shuffled.core, 100.0 / on_files.core);
    }

    println!("\nThe live delay in ms, at 48 kHz\n");
    println!("| Transform | 55 Hz | 440 Hz | 5 kHz |");
    println!("| --- | --- | --- | --- |");
    for (name, settings) in methods() {
        let [bass, middle, treble] = [55.0, 440.0, 5000.0].map(|hz| delay_ms(settings, hz));
        println!("| {name} | {bass:.0} | {middle:.0} | {treble:.0} |");
    }

    let build_ms = (0..20).map(|_| {
        let start_s = now_s();
        black_box(Spectrogram::live(RATE_HZ, &display(Settings::default())).unwrap());
        1000.0 * (now_s() - start_s)
    });
    println!("\nBuilding all six for live use: {:.1} ms", build_ms.fold(f64::MAX, f64::min));
}

fn methods() -> [(&'static str, Settings); 11] {
    let set = |setting, value: f64| Settings::default().with(setting, value).unwrap();
    let transform = |choice: Transform| set(Setting::Transform, choice.into());
    let wavelet = |choice| transform(Transform::Cwt).with(Setting::Wavelet, choice).unwrap();
    [
        ("IIR CQT", Settings::default()),
        ("IIR CQT, two passes", set(Setting::TwoPasses, 1.0)),
        ("IIR CQT, sharpened", set(Setting::Sharpen, 1.0)),
        ("Direct CQT", transform(Transform::Cqt)),
        ("Kernel CQT", transform(Transform::KernelCqt)),
        ("MR FFT", transform(Transform::MrFft)),
        ("STFT", transform(Transform::Stft)),
        ("Morlet", wavelet(Wavelet::Morlet)),
        ("Shannon", wavelet(Wavelet::Shannon)),
        ("Mexican hat", wavelet(Wavelet::MexicanHat)),
        ("Haar", wavelet(Wavelet::Haar)),
    ]
}

/// As [`Analyzer`] sets them.
fn display(mut settings: Settings) -> Settings {
    settings.set(Setting::Hop, 5.0);
    settings.set(Setting::RowPeaks, true);
    settings
}

fn delay_ms(settings: Settings, hz: f64) -> f64 {
    let mut spectrogram = Spectrogram::live(RATE_HZ, &display(settings)).unwrap();
    let row = spectrogram.axis().row_at(hz).round() as usize;
    let mut lag_samples = 0;
    spectrogram.process(Block::mono(&[0.0; 1024]), |column| {
        let band = column.bands().iter().find(|band| band.rows.contains(&row)).unwrap();
        lag_samples = band.lag_hops * column.hop_samples;
    });
    1000.0 * f64::from(lag_samples) / f64::from(RATE_HZ)
}

fn hold(_: &mut Settings, _: f32) {}

/// Q and Resolution cross their ranges at different speeds, and so meet in every corner.
fn sweep(settings: &mut Settings, progress: f32) {
    for (setting, cycles) in [(Setting::Q, 7.0), (Setting::Resolution, 2.0)] {
        let position = (2.0 * (cycles * progress).fract() - 1.0).abs();
        settings.set(setting, setting.info().denormalize(position));
    }
}

/// Every number and switch that bears on the cost jumps on every block.
fn shuffle(settings: &mut Settings, progress: f32) {
    use Setting::{DoubleQ, KernelThreshold, LinearAxis, LongestWindow, Q, Resolution};
    let mut rng = fastrand::Rng::with_seed(progress.to_bits().into());
    for setting in [Q, Resolution, LongestWindow, DoubleQ, KernelThreshold, LinearAxis] {
        settings.set(setting, setting.info().denormalize(rng.f32()));
    }
}

fn whole_thread(settings: Settings, automate: Automation) -> Cost {
    let build = || {
        let queue = FrameQueue::new();
        queue.set_watched(true);
        let mut analyzer = Analyzer::new(RATE_HZ, &settings, queue.clone()).unwrap();
        move |settings: &Settings, block: Block<'_>| {
            while queue.pop_spectrum().is_some() || queue.pop_pitches().is_some() {}
            let start_s = now_s();
            analyzer.set_settings(settings);
            analyzer.process(block, |_, _| {});
            now_s() - start_s
        }
    };
    measure(RATE_HZ, settings, automate, build)
}

fn alone(
    new: fn(u32, &Settings) -> Result<Spectrogram, pitchfall::Error>,
    rate_hz: u32,
    settings: Settings,
    automate: Automation,
) -> Cost {
    let build = || {
        let mut spectrogram = new(rate_hz, &settings).unwrap();
        // A file's first column waits for the longest window.
        let [left, right] = music(rate_hz);
        let mut columns = 0;
        for (left, right) in left.chunks(1024).zip(right.chunks(1024)) {
            spectrogram.process(Block::stereo(left, right), |_| columns += 1);
            if columns > 0 {
                break;
            }
        }
        move |settings: &Settings, block: Block<'_>| {
            let start_s = now_s();
            spectrogram.set_settings(settings);
            spectrogram.process(block, |column| _ = black_box(column));
            now_s() - start_s
        }
    };
    measure(rate_hz, settings, automate, build)
}

/// In percent of real time.
struct Cost {
    core: f64,
    /// The 99.9th percentile of the blocks.
    slowest: f64,
}

fn measure<Timed: FnMut(&Settings, Block<'_>) -> f64>(
    rate_hz: u32,
    mut settings: Settings,
    automate: Automation,
    build: impl Fn() -> Timed,
) -> Cost {
    let [left, right] = music(rate_hz);
    let blocks = left.len() / BLOCK_SAMPLES;
    let mut times_s = vec![f64::MAX; blocks];
    for _ in 0..REPEATS {
        let mut timed = build();
        let input = left.chunks(BLOCK_SAMPLES).zip(right.chunks(BLOCK_SAMPLES));
        for (index, (time_s, (left, right))) in times_s.iter_mut().zip(input).enumerate() {
            automate(&mut settings, index as f32 / blocks as f32);
            *time_s = time_s.min(timed(&settings, Block::stereo(left, right)));
        }
    }
    times_s.sort_by(f64::total_cmp);
    let percent = |time_s: f64| 100.0 * time_s * f64::from(rate_hz) / BLOCK_SAMPLES as f64;
    Cost {
        core: percent(times_s.iter().sum::<f64>() / blocks as f64),
        slowest: percent(times_s[blocks * 999 / 1000]),
    }
}

/// Two sawtooth notes and a little noise on each channel.
fn music(rate_hz: u32) -> [Vec<f32>; 2] {
    let mut rng = fastrand::Rng::with_seed(1);
    [[110.0, 277.2], [164.8, 440.0]].map(|notes_hz: [f32; 2]| {
        let mut phases = [0.0; 2];
        let mut sample = || {
            for (phase, hz) in phases.iter_mut().zip(notes_hz) {
                *phase += hz / rate_hz as f32 - f32::from(*phase >= 0.5);
            }
            0.3 * (phases[0] + phases[1]) + 0.01 * (rng.f32() - 0.5)
        };
        (0..SECONDS * rate_hz as usize).map(|_| sample()).collect()
    })
}

#[cfg(all(target_os = "linux", target_pointer_width = "64"))]
fn now_s() -> f64 {
    const CLOCK_THREAD_CPUTIME_ID: i32 = 3;
    unsafe extern "C" {
        fn clock_gettime(clock: i32, time: *mut [i64; 2]) -> i32;
    }
    let mut time = [0; 2];
    // SAFETY: on 64-bit Linux a `timespec` is two `i64`, and the call writes nothing else.
    assert_eq!(unsafe { clock_gettime(CLOCK_THREAD_CPUTIME_ID, &mut time) }, 0);
    time[0] as f64 + 1e-9 * time[1] as f64
}

#[cfg(not(all(target_os = "linux", target_pointer_width = "64")))]
fn now_s() -> f64 {
    use std::{sync::LazyLock, time::Instant};
    static START: LazyLock<Instant> = LazyLock::new(Instant::now);
    START.elapsed().as_secs_f64()
}
