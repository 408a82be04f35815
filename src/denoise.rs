//! Spectral denoising by thresholding the short-time Fourier transform.
