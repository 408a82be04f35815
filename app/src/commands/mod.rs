//! The commands that work on files. Each has its `Args` and a `run`.

mod completions;
mod cwas;
mod denoise;
mod notes;
mod partials;
mod pitch;
mod resynth;
mod separate;
mod spectrum;

use anyhow::Result;

#[derive(Debug, clap::Subcommand)]
pub(crate) enum Command {
    Spectrum(spectrum::Args),
    Pitch(pitch::Args),
    Notes(notes::Args),
    Partials(partials::Args),
    Resynth(resynth::Args),
    Separate(separate::Args),
    Denoise(denoise::Args),
    Completions(completions::Args),
}

impl Command {
    pub(crate) fn run(&self) -> Result<()> {
        match self {
            Self::Spectrum(args) => spectrum::run(args),
            Self::Pitch(args) => pitch::run(args),
            Self::Notes(args) => notes::run(args),
            Self::Partials(args) => partials::run(args),
            Self::Resynth(args) => resynth::run(args),
            Self::Separate(args) => separate::run(args),
            Self::Denoise(args) => denoise::run(args),
            Self::Completions(args) => completions::run(args),
        }
    }
}
