//! Decoding through symphonia.

use anyhow::{Context, Result};
use symphonia::core::codecs::audio::{AudioDecoder, AudioDecoderOptions};
use symphonia::core::errors::Error;
use symphonia::core::formats::probe::Hint;
use symphonia::core::formats::{FormatReader, TrackType};
use symphonia::core::io::MediaSourceStream;

use super::{Decoder, Source, Spec};

struct Compressed {
    format: Box<dyn FormatReader>,
    decoder: Box<dyn AudioDecoder>,
    track_id: u32,
    warnings: Vec<String>,
}

pub(super) fn open(source: &Source) -> Result<(Box<dyn Decoder>, Spec)> {
    let stream = MediaSourceStream::new(Box::new(source.reader()), Default::default());
    let format = symphonia::default::get_probe()
        .probe(&Hint::new(), stream, Default::default(), Default::default())
        .context("not a readable audio file")?;
    let track = format.default_track(TrackType::Audio).context("it has no audio")?;
    let parameters = track.codec_params.as_ref().and_then(|parameters| parameters.audio());
    let parameters = parameters.context("it has no audio")?;
    let decoder = symphonia::default::get_codecs()
        .make_audio_decoder(parameters, &AudioDecoderOptions::default())?;
    let spec = Spec {
        sample_rate_hz: parameters.sample_rate.unwrap_or(0),
        channels: parameters.channels.as_ref().map_or(0, |channels| channels.count()),
        speakers: 0,
        len_samples: track.num_frames,
    };
    let track_id = track.id;
    Ok((Box::new(Compressed { format, decoder, track_id, warnings: Vec::new() }), spec))
}

impl Decoder for Compressed {
    fn read(&mut self, channels: &mut Vec<Vec<f32>>) -> Result<bool> {
        loop {
            let packet = match self.format.next_packet() {
                Ok(Some(packet)) if packet.track_id == self.track_id => packet,
                Ok(Some(_)) => continue,
                Ok(None) => return Ok(false),
                Err(Error::IoError(error)) if error.kind() == std::io::ErrorKind::UnexpectedEof => {
                    self.warnings.push("the file is cut short".to_owned());
                    return Ok(false);
                }
                Err(error) => return Err(error.into()),
            };
            let audio = self.decoder.decode(&packet)?;
            if audio.frames() > 0 {
                audio.copy_to_vecs_planar(channels);
                return Ok(true);
            }
        }
    }

    fn warnings(&self) -> Vec<String> {
        self.warnings.clone()
    }
}
