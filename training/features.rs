//! Reads mono 16 kHz samples (little-endian `f32`) from standard input, and writes the network's
//! input for them to standard output.

use std::error::Error;
use std::io::{Read, Write, stdin, stdout};

fn main() -> Result<(), Box<dyn Error>> {
    let mut bytes = Vec::new();
    stdin().read_to_end(&mut bytes)?;
    let samples: Vec<f32> = bytes.as_chunks().0.iter().copied().map(f32::from_le_bytes).collect();
    stdout().write_all(&pitchfall::pitch::training_features(16_000, &samples)?)?;
    Ok(())
}
