//! `pitchfall denoise`.

use anyhow::{Result, bail};

use crate::batch::Files;
use crate::output::WavWriter;

/// Remove noise by thresholding the short-time Fourier transform (.wav)
#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    #[command(flatten)]
    files: Files,
}

pub(crate) fn run(args: &Args) -> Result<()> {
    args.files.run(&["wav"], |job| {
        // The shape of a command that turns audio into audio. For two passes, call
        // `job.set_passes(2)` and `job.open()` twice; `job.report` prints a summary.
        let mut input = job.open()?;
        let mut wav = WavWriter::new(job.output()?, input.sample_rate_hz(), input.channels())?;
        while let Some(chunk) = input.read()? {
            wav.write(chunk.channels())?;
        }
        wav.finish()?;
        bail!("this command is not available yet")
    })
}
