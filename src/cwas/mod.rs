//! Complex wavelet additive synthesis, and separation by harmonic partials.
