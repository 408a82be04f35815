//! The transforms besides the IIR CQT, each against its paper, and the conventions of all.

mod conventions;
mod cqt;
mod cwt;
mod denoise;
mod live;
mod mr_fft;
mod stft;
mod support;

#[global_allocator]
static ALLOCATOR: assert_no_alloc::AllocDisabler = assert_no_alloc::AllocDisabler;
