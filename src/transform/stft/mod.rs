//! The short-time Fourier transform: one window for all frequencies.

mod engine;
mod invertible;
mod window;

pub(super) use engine::StftEngine;
pub use invertible::Stft;
pub(crate) use invertible::{Framer, OverlapAdd};
