//! Time-frequency transforms behind one streaming interface, [`Spectrogram`].

mod axis;
mod column;
mod engine;
mod history;
pub(crate) mod iir;
mod spectrogram;

pub use axis::Axis;
pub(crate) use column::MAX_BANDS;
pub use column::{Band, Column, FLOOR_DB, InForce};
pub use iir::SingleFrameCqt;
pub use spectrogram::Spectrogram;

use crate::settings::Transform;
use engine::{Engine, Request};

fn build_engine(_transform: Transform, request: &Request) -> Box<dyn Engine> {
    Box::new(iir::IirCqt::new(request))
}
