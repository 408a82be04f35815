//! What passes from the front end to a detector, and from a detector to the note tracker.

use arrayvec::ArrayVec;

pub(crate) const MAX_PEAKS: usize = 256;
pub(crate) const MAX_ESTIMATES: usize = 24;

/// A partial: a peak of the spectrum, at its instantaneous frequency.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Peak {
    pub(crate) hz: f32,
    /// Of the sine, with full scale at 1.
    pub(crate) amplitude: f32,
}

/// The partials of one frame, from the lowest up.
pub(crate) type Peaks = ArrayVec<Peak, MAX_PEAKS>;

/// A fundamental that a detector proposes for one frame.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Estimate {
    pub(crate) hz: f32,
    /// From 0 to 1. At the default sensitivity a note starts above 0.6 and lasts above 0.35.
    pub(crate) confidence: f32,
    /// The belief that the note is struck right now, from 0 to 1.
    pub(crate) onset: f32,
    /// The root of the summed squares of its partials' amplitudes.
    pub(crate) amplitude: f32,
    pub(crate) inharmonicity: Option<f32>,
}

pub(crate) type Estimates = ArrayVec<Estimate, MAX_ESTIMATES>;
