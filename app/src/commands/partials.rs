//! `pitchfall partials`.

use anyhow::{Result, bail};

use crate::batch::Files;

/// Write the sinusoidal tracks (.csv, .sdif)
#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    #[command(flatten)]
    files: Files,
}

pub(crate) fn run(args: &Args) -> Result<()> {
    args.files.run(&["csv", "sdif"], |_job| bail!("this command is not available yet"))
}
