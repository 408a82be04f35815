//! `pitchfall denoise`, as a user runs it.

use std::f32::consts::TAU;
use std::path::Path;
use std::process::Command;

use hound::{SampleFormat, WavReader, WavSpec, WavWriter};

const SPEC: WavSpec = WavSpec {
    channels: 2,
    sample_rate: 1024,
    bits_per_sample: 32,
    sample_format: SampleFormat::Float,
};

/// The report's 50 Hz tone on the left and 120 Hz on the right, interleaved, without and with
/// noise 9 dB below them. The noisy one is also written to `in.wav`.
fn noisy_tones(folder: &Path) -> (Vec<f32>, Vec<f32>) {
    let tone = |n: u16, hz: f32| 0.4 * (TAU * (hz * f32::from(n) / 1024.0).fract()).sin();
    let clean: Vec<f32> = (0..10_001).flat_map(|n| [tone(n, 50.0), tone(n, 120.0)]).collect();
    let mut state = 1_u64;
    let mut noise = || {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        0.35 * ((state >> 40) as f32 / (1 << 24) as f32 - 0.5)
    };
    let noisy: Vec<f32> = clean.iter().map(|sample| sample + noise()).collect();
    let mut wav = WavWriter::create(folder.join("in.wav"), SPEC).unwrap();
    noisy.iter().for_each(|&sample| wav.write_sample(sample).unwrap());
    wav.finalize().unwrap();
    (clean, noisy)
}

/// Whether it succeeded, and what it said.
fn denoise(folder: &Path, arguments: &str) -> (bool, String) {
    let mut command = Command::new(env!("CARGO_BIN_EXE_pitchfall"));
    command.current_dir(folder).args(["denoise", "in.wav"]).args(arguments.split_whitespace());
    let output = command.output().unwrap();
    (output.status.success(), String::from_utf8(output.stderr).unwrap())
}

fn read(path: &Path) -> Vec<f32> {
    let wav = WavReader::open(path).unwrap();
    assert_eq!(wav.spec(), SPEC);
    wav.into_samples().map(Result::unwrap).collect()
}

fn error_db(truth: &[f32], estimate: &[f32]) -> f32 {
    assert_eq!(truth.len(), estimate.len());
    10.0 * truth.iter().zip(estimate).map(|(x, y)| (x - y).powi(2)).sum::<f32>().log10()
}

#[test]
fn each_kind_of_threshold_cleans_the_tones_and_reports_the_share_kept() {
    let folder = tempfile::tempdir().unwrap();
    let (clean, noisy) = noisy_tones(folder.path());
    let as_in_the_report = "--threshold-percent 10 --window-samples 512 --overlap-percent 50";
    for flags in ["", as_in_the_report, "--threshold-db -28 --window hamming"] {
        let (succeeded, said) = denoise(folder.path(), &format!("-o out.wav {flags}"));
        assert!(succeeded, "{said}");
        let out = read(&folder.path().join("out.wav"));
        let gain_db = error_db(&clean, &noisy) - error_db(&clean, &out);
        assert!(gain_db > 14.0, "{flags}: {gain_db} dB");
        // A tone takes three of 257 bins.
        let percent = said.split("kept ").nth(1).unwrap().split(' ').next().unwrap();
        assert!((1.0..1.6).contains(&percent.parse::<f32>().unwrap()), "{said}");
    }
}

#[test]
fn a_threshold_of_nothing_returns_the_input() {
    let folder = tempfile::tempdir().unwrap();
    let (_, noisy) = noisy_tones(folder.path());
    let (succeeded, said) = denoise(folder.path(), "-o out.wav --threshold-percent 0");
    assert!(succeeded && said.contains("kept 100.00 %"), "{said}");
    assert_eq!(read(&folder.path().join("out.wav")), noisy);
}

#[test]
fn bad_requests_are_explained_and_touch_no_file() {
    let folder = tempfile::tempdir().unwrap();
    let (_, noisy) = noisy_tones(folder.path());
    for (arguments, cause) in [
        ("-o out.wav --overlap-percent 0", "cannot be inverted"),
        ("-o out.wav --threshold-db nan", "from -200 to 60"),
        ("-o out.wav --threshold-db -40 --threshold-percent 1", "cannot be used with"),
        ("-o in.wav", "in.wav"),
    ] {
        let (succeeded, said) = denoise(folder.path(), arguments);
        assert!(!succeeded && said.contains(cause), "{arguments}: {said}");
        assert_eq!(folder.path().read_dir().unwrap().count(), 1);
    }
    assert_eq!(read(&folder.path().join("in.wav")), noisy);
}
