//! `pitchfall resynth`.

use anyhow::{Result, bail};

use crate::batch::Files;

/// Rebuild the sound from its sinusoids alone (.wav)
#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    #[command(flatten)]
    files: Files,
}

pub(crate) fn run(args: &Args) -> Result<()> {
    args.files.run(&["wav"], |_job| bail!("this command is not available yet"))
}
