//! `--detector cwas`, for the commands that detect notes.

use anyhow::Result;
use pitchfall::Settings;
use pitchfall::cwas::CwasTracker;
use pitchfall::pitch::PitchFrame;

use crate::input::Input;

/// Reads the input, and calls `on_frame` in order for every 10 ms of it, silent frames too.
pub(super) fn track(
    input: &mut Input,
    settings: &Settings,
    mut on_frame: impl FnMut(&PitchFrame) -> Result<()>,
) -> Result<()> {
    let mut tracker = CwasTracker::new(input.sample_rate_hz(), settings)?;
    let mut frames = Vec::new();
    while let Some(mut chunk) = input.read()? {
        tracker.process(chunk.block(), |frame| frames.push(frame.clone()));
        frames.drain(..).try_for_each(|frame| on_frame(&frame))?;
    }
    tracker.finish(|frame| frames.push(frame.clone()));
    frames.iter().try_for_each(on_frame)
}
