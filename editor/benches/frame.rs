//! The CPU time of one GUI frame at 1920x1080, up to and including tessellation, and the memory
//! of an instance with a full history. Run it with `cargo bench -p pitchfall-editor`.

use std::f32::consts::TAU;
use std::hint::black_box;
use std::time::Duration;

use criterion::Criterion;
use egui::{Context, Pos2, RawInput, Rect, vec2};
use pitchfall::pitch::key_to_hz;
use pitchfall::{Analyzer, Block, FrameQueue, Setting, Settings};
use pitchfall_editor::{Editor, Host, ViewState};
use serde_json::json;

const RATE_HZ: usize = 48_000;
/// The audio of one frame at 60 frames a second.
const FRAME_SAMPLES: usize = RATE_HZ / 60;

struct FixedSettings;

impl Host for FixedSettings {
    fn settings(&self) -> Settings {
        Settings::default()
    }

    fn begin_gesture(&mut self, _: Setting) {}

    fn set(&mut self, _: Setting, _: f32) {}

    fn end_gesture(&mut self, _: Setting) {}
}

/// Two seconds of five-note chords, two a second, with eight harmonics each. The top note has
/// vibrato.
fn music() -> Vec<f32> {
    let sample = |n: usize| {
        let (root, time_s) = ([45.0, 41.0, 48.0, 43.0][2 * n / RATE_HZ], n as f32 / RATE_HZ as f32);
        let notes_hz = [0.0, 12.0, 19.0, 28.0, 31.0].map(|step| key_to_hz(root + step, 440.0));
        let tone = |hz: f32| {
            let wobble_s = if hz == notes_hz[4] { 5e-4 * (TAU * 6.0 * time_s).sin() } else { 0.0 };
            (1..=8).map(move |h| (TAU * hz * h as f32 * (time_s + wobble_s)).sin() / h as f32)
        };
        0.05 * notes_hz.into_iter().flat_map(tone).sum::<f32>()
    };
    (0..2 * RATE_HZ).map(sample).collect()
}

struct Instance {
    ctx: Context,
    editor: Editor,
    analyzer: Analyzer,
    music: Vec<f32>,
    position: usize,
}

impl Instance {
    fn new(music: Vec<f32>) -> Self {
        let queue = FrameQueue::new();
        queue.set_watched(true);
        let analyzer = Analyzer::new(RATE_HZ as u32, &Settings::default(), queue.clone()).unwrap();
        let editor = Editor::new(queue, ViewState::default());
        Self { ctx: Context::default(), editor, analyzer, music, position: 0 }
    }

    fn set_view(&mut self, view: serde_json::Value) {
        self.editor.set_view(serde_json::from_value(view).unwrap());
    }

    /// Analyses some frames' worth of audio, and returns the cost of the GUI frame that shows it.
    fn frame(&mut self, frames: usize) -> Duration {
        for _ in 0..frames {
            let block = &self.music[self.position % self.music.len()..][..FRAME_SAMPLES];
            self.analyzer.process(Block::mono(block), |_, _| {});
            self.position += FRAME_SAMPLES;
        }
        let input = RawInput {
            screen_rect: Some(Rect::from_min_size(Pos2::ZERO, vec2(1920.0, 1080.0))),
            time: Some(self.position as f64 / RATE_HZ as f64),
            ..RawInput::default()
        };
        let start = cpu_time();
        let mut output = self.ctx.run_ui(input, |ui| self.editor.show(ui, &mut FixedSettings));
        black_box(self.ctx.tessellate(output.shapes, output.pixels_per_point));
        output.textures_delta.clear();
        cpu_time() - start
    }
}

#[cfg(unix)]
fn cpu_time() -> Duration {
    let time = rustix::time::clock_gettime(rustix::time::ClockId::ThreadCPUTime);
    Duration::new(time.tv_sec as u64, time.tv_nsec as u32)
}

/// Wall time stands in for CPU time here.
#[cfg(not(unix))]
fn cpu_time() -> Duration {
    std::time::UNIX_EPOCH.elapsed().unwrap_or_default()
}

/// A line of `/proc/self/status`, where there is one.
fn memory_mb(field: &str) -> Option<f64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let line = status.lines().find_map(|line| line.strip_prefix(field))?;
    Some(line.split_whitespace().next()?.parse::<f64>().ok()? * 1024.0 / 1e6)
}

fn main() {
    let mut criterion = Criterion::default()
        .sample_size(10)
        .warm_up_time(Duration::from_millis(200))
        .measurement_time(Duration::from_secs(1))
        .configure_from_args();
    let music = music();
    let before_mb = memory_mb("VmRSS:");
    let mut instance = Instance::new(music);
    for _ in 0..65 * 10 {
        instance.frame(6);
    }

    let mut group = criterion.benchmark_group("frame");
    for mode in ["spectrogram", "piano_roll", "partials"] {
        for span_s in [8.0, 60.0] {
            group.bench_function(format!("scrolling/{mode}/{span_s}s"), |bencher| {
                instance.set_view(json!({ "mode": mode, "span_s": span_s }));
                // Until the draft that a new view starts with has been replaced.
                for _ in 0..30 {
                    instance.frame(1);
                }
                bencher.iter_custom(|frames| (0..frames).map(|_| instance.frame(1)).sum());
            });
            // Every frame has another zoom, so nothing that was drawn can be kept.
            group.bench_function(format!("zooming/{mode}/{span_s}s"), |bencher| {
                let mut zoom = |_| {
                    let span_s = span_s - 0.01 * (instance.position / FRAME_SAMPLES % 2) as f64;
                    instance.set_view(json!({ "mode": mode, "span_s": span_s }));
                    instance.frame(1)
                };
                bencher.iter_custom(|frames| (0..frames).map(&mut zoom).sum());
            });
        }
    }
    group.finish();
    criterion.final_summary();

    if let Some((before_mb, peak_mb)) = before_mb.zip(memory_mb("VmHWM:")) {
        println!("peak memory of analyzer, queue and editor: {:.0} MB", peak_mb - before_mb);
    }
}
