//! Sinusoidal analysis and synthesis.

mod live;

pub(crate) use live::LiveTracker;
