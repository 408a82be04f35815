//! The settings that are a choice from a list.
//!
//! Hosts store automation as a fraction of the list's length, so neither the order nor the length
//! of a list can change. A further choice needs a setting of its own.

use super::Choice;

/// Which part of a stereo signal is analysed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Source {
    /// The mean power of both channels, so that opposite phases do not cancel.
    Stereo,
    /// The left channel.
    Left,
    /// The right channel.
    Right,
    /// Half the sum of the channels.
    Mid,
    /// Half the difference of the channels.
    Side,
}

impl Source {
    pub(crate) const ALL: &[Self] = &[Self::Stereo, Self::Left, Self::Right, Self::Mid, Self::Side];
    pub(super) const CHOICES: &[Choice] = &[
        Choice::new("stereo", "Stereo"),
        Choice::new("left", "Left"),
        Choice::new("right", "Right"),
        Choice::new("mid", "Mid"),
        Choice::new("side", "Side"),
    ];
}

impl From<Source> for f64 {
    fn from(choice: Source) -> Self {
        Self::from(choice as u8)
    }
}

/// How the spectrogram is computed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Transform {
    /// The constant-Q transform by IIR filtering of FFT bins (Cancela, Rocamora and López).
    IirCqt,
    /// Brown's direct constant-Q transform.
    Cqt,
    /// The constant-Q transform through sparse spectral kernels.
    KernelCqt,
    /// The multi-resolution FFT.
    MrFft,
    /// The short-time Fourier transform.
    Stft,
    /// The continuous wavelet transform.
    Cwt,
}

impl Transform {
    pub(crate) const ALL: &[Self] =
        &[Self::IirCqt, Self::Cqt, Self::KernelCqt, Self::MrFft, Self::Stft, Self::Cwt];
    pub(super) const CHOICES: &[Choice] = &[
        Choice::new("iir-cqt", "IIR CQT"),
        Choice::new("cqt", "Direct CQT"),
        Choice::new("kernel-cqt", "Kernel CQT"),
        Choice::new("mr-fft", "MR FFT"),
        Choice::new("stft", "STFT"),
        Choice::new("cwt", "Wavelet"),
    ];
}

impl From<Transform> for f64 {
    fn from(choice: Transform) -> Self {
        Self::from(choice as u8)
    }
}

/// How fundamentals are found.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Detector {
    /// A small causal network.
    Learned,
    /// Rules on harmonic series of partials.
    Harmonic,
}

impl Detector {
    pub(crate) const ALL: &[Self] = &[Self::Learned, Self::Harmonic];
    pub(super) const CHOICES: &[Choice] =
        &[Choice::new("learned", "Learned"), Choice::new("harmonic", "Harmonic")];
}

impl From<Detector> for f64 {
    fn from(choice: Detector) -> Self {
        Self::from(choice as u8)
    }
}

/// The window of the short-time Fourier transform.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Window {
    /// A raised cosine that ends at zero.
    Hann,
    /// A raised cosine on a pedestal.
    Hamming,
    /// A truncated Gaussian.
    Gaussian,
    /// A triangle.
    Triangular,
    /// No taper.
    Rectangular,
}

impl Window {
    pub(crate) const ALL: &[Self] =
        &[Self::Hann, Self::Hamming, Self::Gaussian, Self::Triangular, Self::Rectangular];
    pub(super) const CHOICES: &[Choice] = &[
        Choice::new("hann", "Hann"),
        Choice::new("hamming", "Hamming"),
        Choice::new("gaussian", "Gaussian"),
        Choice::new("triangular", "Triangular"),
        Choice::new("rectangular", "Rectangular"),
    ];
}

impl From<Window> for f64 {
    fn from(choice: Window) -> Self {
        Self::from(choice as u8)
    }
}

/// The mother wavelet of the continuous wavelet transform.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Wavelet {
    /// A complex sinusoid under a Gaussian, also named after Gabor.
    Morlet,
    /// The second derivative of a Gaussian.
    MexicanHat,
    /// One period of a square wave.
    Haar,
    /// An ideal band-pass filter.
    Shannon,
}

impl Wavelet {
    pub(crate) const ALL: &[Self] = &[Self::Morlet, Self::MexicanHat, Self::Haar, Self::Shannon];
    pub(super) const CHOICES: &[Choice] = &[
        Choice::new("morlet", "Morlet"),
        Choice::new("mexican-hat", "Mexican hat"),
        Choice::new("haar", "Haar"),
        Choice::new("shannon", "Shannon"),
    ];
}

impl From<Wavelet> for f64 {
    fn from(choice: Wavelet) -> Self {
        Self::from(choice as u8)
    }
}
