use std::f64::consts::TAU;

use pitchfall::settings::{Transform, Wavelet};
use pitchfall::transform::{Axis, Column, Complex64, InForce, Spectrogram};
use pitchfall::{Block, Setting, Settings};

pub(crate) fn with(mut settings: Settings, values: &[(Setting, f64)]) -> Settings {
    for &(setting, value) in values {
        settings = settings.with(setting, value).unwrap();
    }
    settings
}

pub(crate) fn transform(transform: Transform) -> Settings {
    Settings::default().with(Setting::Transform, transform).unwrap()
}

pub(crate) fn wavelet(wavelet: Wavelet) -> Settings {
    transform(Transform::Cwt).with(Setting::Wavelet, wavelet).unwrap()
}

/// Every transform of this suite, and every wavelet.
pub(crate) fn methods() -> [(&'static str, Settings); 8] {
    [
        ("cqt", transform(Transform::Cqt)),
        ("kernel-cqt", transform(Transform::KernelCqt)),
        ("mr-fft", transform(Transform::MrFft)),
        ("stft", transform(Transform::Stft)),
        ("morlet", wavelet(Wavelet::Morlet)),
        ("shannon", wavelet(Wavelet::Shannon)),
        ("mexican-hat", wavelet(Wavelet::MexicanHat)),
        ("haar", wavelet(Wavelet::Haar)),
    ]
}

/// Full-scale sines, added up.
pub(crate) fn sines(rate_hz: u32, seconds: f64, frequencies_hz: &[f64]) -> Vec<f32> {
    let rate_hz = f64::from(rate_hz);
    let sample =
        |n: f64| frequencies_hz.iter().map(|hz| (TAU * hz * n / rate_hz).sin()).sum::<f64>();
    (0..(seconds * rate_hz) as u32).map(|n| sample(f64::from(n)) as f32).collect()
}

/// White and Gaussian.
pub(crate) fn noise(len: usize, deviation: f64, seed: u64) -> Vec<f32> {
    let mut rng = fastrand::Rng::with_seed(seed);
    let mut sample = || (-2.0 * (1.0 - rng.f64()).ln()).sqrt() * (TAU * rng.f64()).cos();
    (0..len).map(|_| (deviation * sample()) as f32).collect()
}

pub(crate) fn click(len: usize, at: usize) -> Vec<f32> {
    (0..len).map(|n| f32::from(n == at)).collect()
}

pub(crate) fn amplitude(level_db: f32) -> f64 {
    10f64.powf(f64::from(level_db) / 20.0)
}

pub(crate) fn signal_to_error_db(truth: &[f32], estimate: &[f32]) -> f64 {
    assert_eq!(truth.len(), estimate.len());
    let signal: f64 = truth.iter().map(|&x| f64::from(x).powi(2)).sum();
    let error: f64 = truth.iter().zip(estimate).map(|(&x, &y)| f64::from(x - y).powi(2)).sum();
    10.0 * (signal / error).log10()
}

/// The plain sum that a windowed DFT stands for, scaled to read a sine's amplitude.
pub(crate) fn windowed_dft(samples: &[f32], window: &[f64], cycles_per_sample: f64) -> f64 {
    let terms = samples.iter().zip(window).enumerate().map(|(n, (&sample, weight))| {
        Complex64::from_polar(f64::from(sample) * weight, -TAU * cycles_per_sample * n as f64)
    });
    2.0 * terms.sum::<Complex64>().norm() / window.iter().sum::<f64>()
}

pub(crate) fn loudest(levels_db: &[f32]) -> usize {
    (0..levels_db.len()).max_by(|&a, &b| levels_db[a].total_cmp(&levels_db[b])).unwrap()
}

/// A whole spectrogram, with each band at its true time.
#[derive(Debug, PartialEq)]
pub(crate) struct Picture {
    pub(crate) axis: Axis,
    pub(crate) in_force: InForce,
    pub(crate) hop: usize,
    pub(crate) columns: Vec<Vec<f32>>,
}

impl Picture {
    pub(crate) fn of(rate_hz: u32, settings: &Settings, samples: &[f32]) -> Self {
        Self::new(false, rate_hz, settings, [Block::mono(samples)])
    }

    pub(crate) fn new<'a>(
        live: bool,
        rate_hz: u32,
        settings: &Settings,
        blocks: impl IntoIterator<Item = Block<'a>>,
    ) -> Self {
        let build = if live { Spectrogram::live } else { Spectrogram::aligned };
        let mut spectrogram = build(rate_hz, settings).unwrap();
        let (axis, in_force) = (spectrogram.axis(), spectrogram.in_force());
        let hop = spectrogram.hop_samples() as usize;
        let (mut columns, mut len) = (Vec::new(), 0);
        let mut place = |column: &Column<'_>| {
            let index = column.position_samples as usize / hop;
            columns.resize(index + 1, vec![f32::NAN; axis.rows()]);
            for band in column.bands() {
                if let Some(index) = index.checked_sub(band.lag_hops as usize) {
                    let levels_db = &column.levels_db()[band.rows.clone()];
                    columns[index][band.rows.clone()].copy_from_slice(levels_db);
                }
            }
        };
        for block in blocks {
            len += block.len();
            spectrogram.process(block, &mut place);
        }
        spectrogram.finish(&mut place);
        columns.truncate(len.div_ceil(hop));
        assert_eq!(columns.len(), len.div_ceil(hop));
        assert!(columns.iter().flatten().all(|level| level.is_finite()));
        Self { axis, in_force, hop, columns }
    }

    pub(crate) fn middle(&self) -> &[f32] {
        &self.columns[self.columns.len() / 2]
    }

    pub(crate) fn row_at(&self, hz: f64) -> usize {
        self.axis.row_at(hz).round() as usize
    }

    pub(crate) fn row(&self, row: usize) -> Vec<f32> {
        self.columns.iter().map(|column| column[row]).collect()
    }
}
