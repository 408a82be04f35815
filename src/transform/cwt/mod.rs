//! The continuous wavelet transform. Each row is one scale, so that the axis's rows per octave are
//! the voices.
//!
//! Wavelets are scaled to read a sine's amplitude, rather than to equal energy.

mod morlet;
mod wavelets;

pub use morlet::MorletTransform;

use std::f64::consts::LN_10;

use super::banded::{Banded, Direct};
use super::engine::HALF_POWER_SHARE;

pub(super) type Cwt = Banded<Direct<wavelets::Wavelets>>;

/// The standard deviation of the Gaussian that is as wide at -3 dB as Brown's window, in lengths
/// of that window.
fn morlet_sigma_windows() -> f64 {
    0.5 * HALF_POWER_SHARE / (0.3 * LN_10).sqrt()
}
