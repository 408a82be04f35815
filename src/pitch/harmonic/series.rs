//! Follows a harmonic series up the spectrum, and measures its inharmonicity.

use arrayvec::ArrayVec;

use crate::pitch::estimate::Peak;

pub(super) const HARMONICS: usize = 20;
/// How far a measured partial strays from its place: in Hz, and as a share of its frequency.
const STRAY_HZ: f32 = 5.0;
const STRAY_SHARE: f32 = 0.002;
/// A peak counts for less as it strays, and for nothing at this many standard deviations.
const REACH: f32 = 3.0;
/// How far a candidate may be from the fundamental that it stands for, as a share.
const CANDIDATE_ERROR: f32 = 0.003;
/// The spread of the stiffness `B` expected at 262 Hz. A piano's grows about as fast as pitch.
const USUAL_STIFFNESS: f32 = 0.0002;
/// A peak of this weight is trusted half as much as a strong one to steer the series.
const STEERING_WEIGHT: f32 = 0.2;

/// The peak that stands for one harmonic.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Member {
    pub(super) peak: u8,
    /// 1 exactly in place; 0 if the harmonic has no peak.
    pub(super) fit: f32,
}

/// The paper's set of harmonic partials.
#[derive(Clone, Debug)]
pub(super) struct Series {
    /// Where the first partial belongs, by all of them.
    pub(super) hz: f32,
    pub(super) members: [Member; HARMONICS],
}

impl Series {
    /// The series of a candidate. `weights` says how strong each peak is, up to 1.
    pub(super) fn of_candidate(peaks: &[Peak], weights: &[f32], hz: f32) -> Self {
        let stiffness = USUAL_STIFFNESS * (hz / 262.0).max(0.5);
        Self::follow(peaks, |peak| weights[peak], hz, stiffness)
    }

    /// Each harmonic's number, from 1, and its member, where it has one.
    pub(super) fn present(&self) -> impl Iterator<Item = (usize, Member)> {
        (1..).zip(self.members).filter(|(_, member)| member.fit > 0.0)
    }

    /// The paper's fixed tolerance loses a piano's stretched partials, and a wide one gathers
    /// other notes'. For a stiff string `(f(n) / n)²` is a line in `n²`, so a Kalman filter on
    /// that line predicts each partial, and its tolerance, from those below.
    fn follow(peaks: &[Peak], weight: impl Fn(usize) -> f32, hz: f32, stiffness: f32) -> Self {
        let mut members = [Member::default(); HARMONICS];
        let (mut level, mut slope) = (1.0_f32, 0.0_f32);
        let mut level_variance = (2.0 * CANDIDATE_ERROR).powi(2);
        let (mut slope_variance, mut covariance) = (stiffness * stiffness, 0.0);
        for (number, member) in (1..).map(|number| number as f32).zip(&mut members) {
            let x = number * number - 1.0;
            let predicted = (level + slope * x).max(0.5);
            let place_hz = number * hz * predicted.sqrt();
            let gains = (level_variance + covariance * x, covariance + slope_variance * x);
            let doubt = (gains.0 + gains.1 * x).max(0.0);
            let stray = 4.0 * ((STRAY_HZ / place_hz).powi(2) + STRAY_SHARE * STRAY_SHARE);
            let reach_hz = (0.5 * REACH * place_hz * (doubt + stray).sqrt()).min(0.4 * hz);
            let first = peaks.partition_point(|peak| peak.hz < place_hz - reach_hz);
            if first == peaks.len() {
                break;
            }
            let mut best = 0.0;
            for (index, peak) in peaks.iter().enumerate().skip(first) {
                let distance = (peak.hz - place_hz) / reach_hz;
                if distance >= 1.0 {
                    break;
                }
                let fit = (1.0 - distance * distance).powi(2);
                if fit * weight(index) > best {
                    (best, *member) = (fit * weight(index), Member { peak: index as u8, fit });
                }
            }
            if best > 0.0 {
                let error =
                    (peaks[usize::from(member.peak)].hz / (number * hz)).powi(2) - predicted;
                let trust = 1.0 / (doubt + stray * (1.0 + STEERING_WEIGHT / best));
                level += gains.0 * trust * error;
                slope = (slope + gains.1 * trust * error).max(0.0);
                level_variance -= gains.0 * gains.0 * trust;
                covariance -= gains.0 * gains.1 * trust;
                slope_variance -= gains.1 * gains.1 * trust;
            }
        }
        Self { hz: hz * level.max(0.5).sqrt(), members }
    }
}

/// The stiffness `B` in `f(n) = n f0 sqrt(1 + B n²)` of the note whose first partial is at `hz`,
/// if at least six partials agree on it.
///
/// The paper solves for `B` from two partials. This fits a line through all of them, dropping
/// those that other notes have pulled aside.
pub(crate) fn inharmonicity(peaks: &[Peak], hz: f32) -> Option<f32> {
    let peaks = &peaks[..peaks.len().min(usize::from(u8::MAX) + 1)];
    let strongest = peaks.iter().map(|peak| peak.amplitude).fold(1e-12, f32::max);
    let weight = |peak: usize| (30.0 * peaks[peak].amplitude / strongest).min(1.0);
    let series = Series::follow(peaks, weight, hz, 1e-3 * (hz / 262.0).max(0.5));
    let point = |(number, member): (usize, Member)| {
        let ratio = peaks[usize::from(member.peak)].hz / (number as f32 * hz);
        ((number * number) as f32, ratio * ratio - 1.0)
    };
    let mut points: ArrayVec<_, HARMONICS> = series.present().map(point).collect();
    let fewest = (points.len() * 2 / 3).max(6);
    while points.len() >= fewest {
        let count = points.len() as f32;
        let (x_sum, y_sum) = points.iter().fold((0.0, 0.0), |sum, p| (sum.0 + p.0, sum.1 + p.1));
        let centred = || points.iter().map(|(x, y)| (x - x_sum / count, y - y_sum / count));
        let slope =
            centred().map(|(x, y)| x * y).sum::<f32>() / centred().map(|(x, _)| x * x).sum::<f32>();
        let errors = centred().map(|(x, y)| (y - slope * x).abs()).enumerate();
        let (worst, error) = errors.max_by(|a, b| a.1.total_cmp(&b.1))?;
        // Every partial within 3 cents of the line.
        if error < 0.0035 {
            return Some((slope / (1.0 + (y_sum - slope * x_sum) / count)).max(0.0));
        }
        points.remove(worst);
    }
    None
}
