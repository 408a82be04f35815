//! The detector `harmonic`, sinusoidal tracks and CWAS, through the public interface.

mod cwas;
mod harmonic;
mod partials;
mod signals;
