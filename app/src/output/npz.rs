//! NumPy's `.npz`: a zip archive of `.npy` arrays, stored uncompressed for speed.

use std::io::Write;

use anyhow::Result;
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipWriter};

use super::Output;

/// NumPy aligns an array's data to this.
const ALIGNMENT_BYTES: usize = 64;
const MAGIC: &[u8] = b"\x93NUMPY\x01\x00";

/// Writes float arrays one after another.
pub(crate) struct Npz<'a>(ZipWriter<&'a mut Output>);

impl<'a> Npz<'a> {
    /// The output must be seekable.
    pub(crate) fn new(output: &'a mut Output) -> Self {
        Self(ZipWriter::new(output))
    }

    /// Starts an array of `T`, which is `f32` or `f64`, in row-major order.
    pub(crate) fn start_array<T>(&mut self, name: &str, shape: &[u64]) -> Result<()> {
        let order = if cfg!(target_endian = "little") { '<' } else { '>' };
        let sizes: String = shape.iter().map(|size| format!("{size}, ")).collect();
        let mut header = format!(
            "{{'descr': '{order}f{}', 'fortran_order': False, 'shape': ({sizes}), }}",
            size_of::<T>()
        );
        while !(MAGIC.len() + 2 + header.len() + 1).is_multiple_of(ALIGNMENT_BYTES) {
            header.push(' ');
        }
        header.push('\n');
        let options = SimpleFileOptions::default()
            .compression_method(CompressionMethod::Stored)
            .large_file(true);
        self.0.start_file(format!("{name}.npy"), options)?;
        let header_len = (header.len() as u16).to_le_bytes();
        Ok(self.0.write_all(&[MAGIC, &header_len, header.as_bytes()].concat())?)
    }

    /// Appends values to the current array.
    pub(crate) fn write<T: bytemuck::Pod>(&mut self, values: &[T]) -> Result<()> {
        Ok(self.0.write_all(bytemuck::cast_slice(values))?)
    }

    pub(crate) fn finish(self) -> Result<()> {
        self.0.finish()?;
        Ok(())
    }
}
