//! The IIR CQT, pitch detection and the real-time analyzer, through the public interface.

mod iir_cqt;
mod pitch;
mod realtime;
mod settings;
mod signals;
mod single_frame;
