//! NumPy's `.npz`: a zip archive of `.npy` arrays, stored uncompressed for speed.
//!
//! An array's shape comes before its values, but is known only after them. Zip libraries cannot
//! go back into an entry, so the few records of a stored Zip64 archive are written here.

use std::io::{Seek, SeekFrom, Write};

use anyhow::Result;
use crc32fast::Hasher;

use super::Output;

const NPY_MAGIC: &[u8] = b"\x93NUMPY\x01\x00";
/// Room for any shape of two dimensions, at the alignment that NumPy asks for.
const NPY_HEADER_BYTES: usize = 128;
const ZIP64_VERSION: [u8; 2] = 45_u16.to_le_bytes();
/// Stands for a value that is given in a Zip64 record.
const SEE_ZIP64: [u8; 4] = [0xff; 4];
/// 1 January 1980, so that equal results are equal files.
const DOS_DATE: [u8; 2] = 0x21_u16.to_le_bytes();

/// Writes float arrays one after another.
pub(crate) struct Npz {
    output: Output,
    directory: Vec<u8>,
    arrays: u64,
}

impl Npz {
    pub(crate) fn new(output: Output) -> Result<Self> {
        Ok(Self { output: output.seekable()?, directory: Vec::new(), arrays: 0 })
    }

    /// Adds an array of `f32` or `f64`, whose values `fill` hands over in row-major order. It has
    /// two dimensions if `row_len` is given. Returns its first dimension.
    pub(crate) fn add<T: bytemuck::Pod>(
        &mut self,
        name: &str,
        row_len: Option<usize>,
        fill: impl FnOnce(&mut dyn FnMut(&[T]) -> Result<()>) -> Result<()>,
    ) -> Result<u64> {
        let offset_bytes = self.output.stream_position()?;
        let mut entry = Entry { name: format!("{name}.npy"), offset_bytes, len_bytes: 0, crc: 0 };
        self.output.write_all(&entry.local_header())?;
        self.output.write_all(&[0; NPY_HEADER_BYTES])?;
        let (mut values_crc, mut values) = (Hasher::new(), 0);
        fill(&mut |run| {
            values += run.len() as u64;
            values_crc.update(bytemuck::cast_slice(run));
            Ok(self.output.write_all(bytemuck::cast_slice(run))?)
        })?;

        let rows = values / row_len.unwrap_or(1) as u64;
        let header = npy_header(size_of::<T>(), rows, row_len);
        let mut crc = Hasher::new();
        crc.update(&header);
        crc.combine(&values_crc);
        entry.crc = crc.finalize();
        entry.len_bytes = NPY_HEADER_BYTES as u64 + values * size_of::<T>() as u64;
        self.output.seek(SeekFrom::Start(offset_bytes))?;
        self.output.write_all(&[entry.local_header(), header].concat())?;
        self.output.seek(SeekFrom::End(0))?;
        self.directory.extend(entry.directory_record());
        self.arrays += 1;
        Ok(rows)
    }

    /// Completes the archive and the output.
    pub(crate) fn finish(mut self) -> Result<()> {
        let start_bytes = self.output.stream_position()?;
        let len_bytes = self.directory.len() as u64;
        let parts: &[&[u8]] = &[
            &self.directory,
            b"PK\x06\x06", // The Zip64 end record,
            &44_u64.to_le_bytes(),
            &ZIP64_VERSION,
            &ZIP64_VERSION,
            &[0; 8],
            &self.arrays.to_le_bytes(),
            &self.arrays.to_le_bytes(),
            &len_bytes.to_le_bytes(),
            &start_bytes.to_le_bytes(),
            b"PK\x06\x07", // where to find it,
            &[0; 4],
            &(start_bytes + len_bytes).to_le_bytes(),
            &1_u32.to_le_bytes(),
            b"PK\x05\x06", // and the plain end record.
            &[0; 4],
            &(self.arrays as u16).to_le_bytes(),
            &(self.arrays as u16).to_le_bytes(),
            &(len_bytes as u32).to_le_bytes(),
            &SEE_ZIP64,
            &[0; 2],
        ];
        self.output.write_all(&parts.concat())?;
        self.output.finish()
    }
}

fn npy_header(value_bytes: usize, rows: u64, row_len: Option<usize>) -> Vec<u8> {
    let order = if cfg!(target_endian = "little") { '<' } else { '>' };
    let row_len = row_len.map(|len| format!(" {len}")).unwrap_or_default();
    let text = format!(
        "{{'descr': '{order}f{value_bytes}', 'fortran_order': False, 'shape': ({rows},{row_len})}}"
    );
    let text_bytes = NPY_HEADER_BYTES - NPY_MAGIC.len() - size_of::<u16>();
    let padded = format!("{text:width$}\n", width = text_bytes - 1);
    [NPY_MAGIC, &(text_bytes as u16).to_le_bytes(), padded.as_bytes()].concat()
}

struct Entry {
    name: String,
    offset_bytes: u64,
    len_bytes: u64,
    crc: u32,
}

impl Entry {
    fn local_header(&self) -> Vec<u8> {
        let extra = zip64_field(&[self.len_bytes, self.len_bytes]);
        [&b"PK\x03\x04"[..], &self.shared_fields(&extra), self.name.as_bytes(), &extra].concat()
    }

    fn directory_record(&self) -> Vec<u8> {
        let extra = zip64_field(&[self.len_bytes, self.len_bytes, self.offset_bytes]);
        let parts: &[&[u8]] = &[
            b"PK\x01\x02",
            &ZIP64_VERSION,
            &self.shared_fields(&extra),
            &[0; 10], // No comment, the first disk, no attributes.
            &SEE_ZIP64,
            self.name.as_bytes(),
            &extra,
        ];
        parts.concat()
    }

    fn shared_fields(&self, extra: &[u8]) -> Vec<u8> {
        let parts: &[&[u8]] = &[
            &ZIP64_VERSION,
            &[0; 6], // No flags, no compression, midnight.
            &DOS_DATE,
            &self.crc.to_le_bytes(),
            &SEE_ZIP64,
            &SEE_ZIP64,
            &(self.name.len() as u16).to_le_bytes(),
            &(extra.len() as u16).to_le_bytes(),
        ];
        parts.concat()
    }
}

fn zip64_field(values: &[u64]) -> Vec<u8> {
    let head = [1, size_of_val(values) as u16].into_iter().flat_map(u16::to_le_bytes);
    head.chain(values.iter().flat_map(|value| value.to_le_bytes())).collect()
}
