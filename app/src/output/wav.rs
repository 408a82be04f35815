//! Writes 32-bit float WAV, which neither clips nor rounds; RF64 from 4 GiB on.

use std::io::{Seek, Write};

use anyhow::Result;

use super::Output;

const SAMPLE_BYTES: usize = 4;
const IEEE_FLOAT: u16 = 3;
/// The bytes before the samples, less the eight that a RIFF size leaves out.
const HEADER_BYTES: u64 = 86;

/// Streams samples into an [`Output`].
pub(crate) struct WavWriter {
    output: Output,
    sample_rate_hz: u32,
    channels: usize,
    len_samples: u64,
    bytes: Vec<u8>,
}

impl WavWriter {
    pub(crate) fn new(output: Output, sample_rate_hz: u32, channels: usize) -> Result<Self> {
        let mut output = output.seekable()?;
        output.write_all(&header(sample_rate_hz, channels, 0))?;
        Ok(Self { output, sample_rate_hz, channels, len_samples: 0, bytes: Vec::new() })
    }

    /// Appends one run of samples for each channel; all have the same length.
    pub(crate) fn write(&mut self, channels: &[impl AsRef<[f32]>]) -> Result<()> {
        let len = channels[0].as_ref().len();
        assert_eq!(channels.len(), self.channels);
        let frame_bytes = self.channels * SAMPLE_BYTES;
        self.bytes.resize(len * frame_bytes, 0);
        for (index, channel) in channels.iter().enumerate() {
            assert_eq!(channel.as_ref().len(), len);
            for (frame, sample) in self.bytes.chunks_exact_mut(frame_bytes).zip(channel.as_ref()) {
                frame[index * SAMPLE_BYTES..][..SAMPLE_BYTES]
                    .copy_from_slice(&sample.to_le_bytes());
            }
        }
        self.len_samples += len as u64;
        Ok(self.output.write_all(&self.bytes)?)
    }

    /// Completes the header and the output.
    pub(crate) fn finish(mut self) -> Result<()> {
        self.output.rewind()?;
        self.output.write_all(&header(self.sample_rate_hz, self.channels, self.len_samples))?;
        self.output.finish()
    }
}

/// The same length in both forms: a `JUNK` chunk keeps room for RF64's `ds64`.
fn header(sample_rate_hz: u32, channels: usize, len_samples: u64) -> Vec<u8> {
    let frame_bytes = (channels * SAMPLE_BYTES) as u16;
    let data_bytes = len_samples * u64::from(frame_bytes);
    let riff_bytes = HEADER_BYTES + data_bytes;
    let large = riff_bytes >= u64::from(u32::MAX);
    let narrow = |size: u64| if large { u32::MAX } else { size as u32 }.to_le_bytes();
    let wide = |size: u64| if large { size } else { 0 }.to_le_bytes();
    let parts: &[&[u8]] = &[
        if large { b"RF64" } else { b"RIFF" },
        &narrow(riff_bytes),
        b"WAVE",
        if large { b"ds64" } else { b"JUNK" },
        &28_u32.to_le_bytes(),
        &wide(riff_bytes),
        &wide(data_bytes),
        &wide(len_samples),
        &[0; 4],
        b"fmt ",
        &18_u32.to_le_bytes(),
        &IEEE_FLOAT.to_le_bytes(),
        &(channels as u16).to_le_bytes(),
        &sample_rate_hz.to_le_bytes(),
        &(sample_rate_hz * u32::from(frame_bytes)).to_le_bytes(),
        &frame_bytes.to_le_bytes(),
        &32_u16.to_le_bytes(),
        &[0; 2],
        b"fact",
        &4_u32.to_le_bytes(),
        &narrow(len_samples),
        b"data",
        &narrow(data_bytes),
    ];
    parts.concat()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_past_four_gibibytes_go_into_ds64() {
        let (small, large) = (header(48_000, 2, 1000), header(48_000, 2, 1 << 30));
        assert_eq!([small.len(), large.len()], [HEADER_BYTES as usize + 8; 2]);
        assert_eq!((&small[..4], &small[90..]), (&b"RIFF"[..], &8000_u32.to_le_bytes()[..]));
        assert_eq!(&large[..16], b"RF64\xff\xff\xff\xffWAVEds64");
        assert_eq!(large[28..36], (8_u64 << 30).to_le_bytes());
        assert_eq!(&large[86..], b"data\xff\xff\xff\xff");
    }
}
