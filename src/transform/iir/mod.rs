//! The IIR constant-Q transform of Cancela, Rocamora and López (2009).
//!
//! Filtering the bins of an unwindowed FFT is the same as windowing its frame. A pole that changes
//! from bin to bin gives each bin the window that a constant Q asks for.

mod layout;
mod octaves;
mod poles;
mod readout;
mod recursion;
mod single_frame;
mod spectra;
mod transients;

pub(crate) use octaves::IirCqt;
pub(crate) use poles::{BinFilter, Passes, settling_bins};
pub(crate) use recursion::filter_bins;
pub use single_frame::SingleFrameCqt;
