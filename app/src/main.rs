//! The `pitchfall` program: the analyzer's window, and its commands for files.

mod batch;
mod commands;
mod flags;
mod input;
mod job;
mod output;
mod progress;

use std::process::ExitCode;

use clap::Parser;

/// A music analyzer: a constant-Q spectrogram with the fundamental of every sounding note
#[derive(Debug, Parser)]
#[command(name = "pitchfall", version)]
struct Cli {
    #[command(subcommand)]
    command: commands::Command,
}

fn main() -> ExitCode {
    match Cli::parse().command.run() {
        Err(error) if !output::is_closed_pipe(&error) => {
            progress::print_line(format_args!("{error:#}"));
            ExitCode::FAILURE
        }
        _ => ExitCode::SUCCESS,
    }
}
