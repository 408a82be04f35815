//! `pitchfall separate`.

use anyhow::{Result, bail};

use crate::batch::Files;

/// Write each detected source, and the residual, to a folder
#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    #[command(flatten)]
    files: Files,
}

pub(crate) fn run(args: &Args) -> Result<()> {
    args.files.run_into_folders(|_job| bail!("this command is not available yet"))
}
