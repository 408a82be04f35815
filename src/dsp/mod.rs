//! Small signal-processing parts that several analyses share.

mod kaiser;
mod lanes;
mod log;
mod source;
mod tape;

pub(crate) use kaiser::kaiser_sinc;
pub(crate) use lanes::{LANES, Lanes, Load};
pub(crate) use log::{log2, power_to_db};
pub(crate) use tape::Tape;
