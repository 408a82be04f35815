//! Runs the built program as its users do.

mod commands;
mod files;
mod tools;
#[cfg(target_os = "linux")]
mod window;

use std::f64::consts::TAU;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

const RATE_HZ: u32 = 44_100;
/// The onset, offset and key of each note of the test music, which lasts two seconds.
const MELODY: [(f64, f64, u8); 3] = [(0.2, 0.6, 57), (0.8, 1.2, 64), (1.4, 1.8, 72)];

/// A temporary folder to run in, which starts with the test music in `in.wav`.
struct Folder(tempfile::TempDir);

impl Folder {
    fn new() -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        folder.write_wav("in.wav", RATE_HZ, 2, 2 * RATE_HZ, |time_s| {
            let note = |&(onset_s, offset_s, key): &(f64, f64, u8)| {
                let level = ((time_s - onset_s).min(offset_s - time_s) / 0.005).clamp(0.0, 1.0);
                let phase = TAU * key_hz(key) * time_s;
                (1..9)
                    .map(|k| level * 0.2 * (phase * f64::from(k)).sin() / f64::from(k))
                    .sum::<f64>()
            };
            MELODY.iter().map(note).sum()
        });
        folder
    }

    fn path(&self) -> &Path {
        self.0.path()
    }

    fn join(&self, name: &str) -> PathBuf {
        self.path().join(name)
    }

    fn read(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.join(name)).unwrap()
    }

    fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        std::fs::write(self.join(name), bytes).unwrap();
    }

    fn names(&self) -> Vec<String> {
        let entries = std::fs::read_dir(self.path()).unwrap();
        let mut names: Vec<_> =
            entries.map(|it| it.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    fn write_wav(
        &self,
        name: &str,
        rate_hz: u32,
        channels: u16,
        len: u32,
        at: impl Fn(f64) -> f64,
    ) {
        let sample_format = hound::SampleFormat::Int;
        let spec =
            hound::WavSpec { channels, sample_rate: rate_hz, bits_per_sample: 16, sample_format };
        let mut writer = hound::WavWriter::create(self.join(name), spec).unwrap();
        for n in 0..len {
            let sample = (at(f64::from(n) / f64::from(rate_hz)) * 32_768.0).round() as i16;
            (0..channels).for_each(|_| writer.write_sample(sample).unwrap());
        }
        writer.finalize().unwrap();
    }

    /// The arguments are split at spaces.
    fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_pitchfall"));
        command.current_dir(self.path()).args(arguments.split_whitespace());
        command
    }

    /// The standard output of a run that must succeed with no warning.
    fn run(&self, arguments: &str) -> String {
        let Output { status, stdout, stderr } = self.command(arguments).output().unwrap();
        assert!(status.success() && stderr.is_empty(), "{arguments}: {}", text(&stderr));
        text(&stdout)
    }

    /// The one line of a run that must fail.
    fn fail(&self, arguments: &str) -> String {
        let Output { status, stderr, .. } = self.command(arguments).output().unwrap();
        let stderr = text(&stderr);
        assert!(matches!(status.code(), Some(1 | 2)), "{arguments}: {status}");
        assert_eq!(stderr.lines().count(), 1, "{arguments}: {stderr}");
        stderr
    }
}

fn text(bytes: &[u8]) -> String {
    String::from_utf8_lossy(bytes).into_owned()
}

fn key_hz(key: u8) -> f64 {
    440.0 * ((f64::from(key) - 69.0) / 12.0).exp2()
}

/// The numbers of a CSV file, without its header.
fn rows(csv: &str) -> Vec<Vec<f64>> {
    csv.lines()
        .skip(1)
        .map(|line| line.split(',').map(|it| it.parse().unwrap()).collect())
        .collect()
}

/// Polls, since on a loaded machine nothing can be said about how long anything takes.
#[cfg(unix)]
fn wait_for<T>(what: &str, mut poll: impl FnMut() -> Option<T>) -> T {
    for _ in 0..3000 {
        if let Some(found) = poll() {
            return found;
        }
        std::thread::sleep(std::time::Duration::from_millis(50));
    }
    panic!("gave up waiting for {what}");
}

#[cfg(unix)]
fn signal(child: &std::process::Child, name: &str) {
    let script = format!("kill -{name} {}", child.id());
    assert!(Command::new("sh").args(["-c", &script]).status().unwrap().success());
}
