//! The tracks at one moment.

/// A point on a track: the sinusoid `amplitude × cos(phase)`, turning at `hz`.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Partial {
    /// The same for all points of one track. Tracks are numbered from 0 as they are born.
    pub track: u64,
    /// The frequency.
    pub hz: f32,
    /// With full scale at 1.
    pub amplitude: f32,
    /// In radians, from -π to π.
    pub phase: f32,
}

/// The tracks that are alive at one time. A track fades in from the frame before its first, and
/// out towards the frame after its last.
#[derive(Clone, Debug, PartialEq)]
pub struct TrackFrame {
    pub(super) sample_rate_hz: u32,
    pub(super) position_samples: u64,
    /// The position, or the input's length where the last frame lies past it.
    pub(super) end_samples: u64,
    pub(super) channels: Vec<Vec<Partial>>,
}

impl TrackFrame {
    /// When the sound happened.
    pub fn time_s(&self) -> f64 {
        self.position_samples as f64 / f64::from(self.sample_rate_hz)
    }

    /// The partials of each channel, from the oldest track on. All channels have the same tracks
    /// and frequencies, each with amplitudes and phases of its own.
    pub fn channels(&self) -> &[Vec<Partial>] {
        &self.channels
    }
}
