//! Streaming decoding of audio files.

mod compressed;
mod fold;
mod source;

use anyhow::{Result, ensure};
use pitchfall::{Block, SAMPLE_RATES_HZ};

use crate::progress::Progress;
use fold::Fold;
pub(crate) use source::Source;

const MAX_CHANNELS: usize = 64;

/// What a file says about its audio.
#[derive(Clone, Copy, Debug)]
struct Spec {
    sample_rate_hz: u32,
    channels: usize,
    /// The channels' speakers as in WAVE_FORMAT_EXTENSIBLE, or 0 if they are not given.
    speakers: u32,
    len_samples: Option<u64>,
}

trait Decoder: Send {
    /// Replaces each channel's samples with the next ones; false at the end.
    fn read(&mut self, channels: &mut Vec<Vec<f32>>) -> Result<bool>;

    /// What was wrong with the part that has been read.
    fn warnings(&self) -> Vec<String>;
}

/// An audio file that is being read from its start to its end.
pub(crate) struct Input {
    source: Source,
    decoder: Box<dyn Decoder>,
    spec: Spec,
    channels: Vec<Vec<f32>>,
    fold: Fold,
    progress: Option<Progress>,
}

/// The next samples of an [`Input`]; never empty.
pub(crate) struct Chunk<'a> {
    channels: &'a [Vec<f32>],
    fold: &'a mut Fold,
}

impl Chunk<'_> {
    /// The samples of each channel of the file, all finite.
    pub(crate) fn channels(&self) -> &[Vec<f32>] {
        self.channels
    }

    /// The samples folded down to left and right, which are the same for mono.
    pub(crate) fn stereo(&mut self) -> [&[f32]; 2] {
        self.fold.stereo(self.channels)
    }

    /// The samples as mono or stereo, for analysis.
    pub(crate) fn block(&mut self) -> Block<'_> {
        let [left, right] = self.stereo();
        Block::stereo(left, right)
    }
}

impl Input {
    pub(crate) fn open(source: &Source) -> Result<Self> {
        let (decoder, spec) = compressed::open(source)?;
        ensure!(
            SAMPLE_RATES_HZ.contains(&spec.sample_rate_hz),
            pitchfall::Error::SampleRate(spec.sample_rate_hz)
        );
        ensure!(
            (1..=MAX_CHANNELS).contains(&spec.channels),
            "{} channels are outside the supported 1 to {MAX_CHANNELS}",
            spec.channels
        );
        let fold = Fold::new(spec.channels, spec.speakers);
        Ok(Self {
            source: source.clone(),
            decoder,
            spec,
            channels: Vec::new(),
            fold,
            progress: None,
        })
    }

    pub(crate) fn report_to(&mut self, progress: Progress) {
        self.progress = Some(progress);
    }

    pub(crate) fn sample_rate_hz(&self) -> u32 {
        self.spec.sample_rate_hz
    }

    pub(crate) fn channels(&self) -> usize {
        self.spec.channels
    }

    /// The samples in each channel, as far as the header tells. Only reading gives the true count.
    pub(crate) fn len_samples(&self) -> Option<u64> {
        self.spec.len_samples
    }

    /// Goes back to the start, and reads up to `position_samples`.
    pub(crate) fn seek(&mut self, position_samples: u64) -> Result<()> {
        self.decoder = compressed::open(&self.source)?.0;
        let mut skipped = 0;
        while skipped < position_samples && self.decoder.read(&mut self.channels)? {
            skipped += self.channels[0].len() as u64;
        }
        Ok(())
    }

    /// What was wrong with the part that has been read.
    pub(crate) fn warnings(&self) -> Vec<String> {
        self.decoder.warnings()
    }

    /// The next samples, or `None` at the end. Damage is skipped, with a warning.
    pub(crate) fn read(&mut self) -> Result<Option<Chunk<'_>>> {
        if !self.decoder.read(&mut self.channels)? {
            if let Some(progress) = &self.progress {
                self.decoder.warnings().into_iter().for_each(|warning| progress.warn(warning));
            }
            return Ok(None);
        }
        for channel in &mut self.channels {
            for sample in channel {
                *sample = if sample.is_finite() { *sample } else { 0.0 };
            }
        }
        if let Some(progress) = &self.progress {
            progress.advance(self.channels[0].len());
        }
        Ok(Some(Chunk { channels: &self.channels, fold: &mut self.fold }))
    }
}
