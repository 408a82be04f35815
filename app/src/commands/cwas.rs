//! `--detector cwas`, for `pitchfall pitch` and `pitchfall notes`.

use anyhow::{Result, bail};
use pitchfall::Settings;
use pitchfall::pitch::PitchFrame;

use crate::input::Input;

/// Reads the input, and calls `on_frame` in order for every 10 ms of it, silent frames too.
pub(super) fn track(
    _input: &mut Input,
    _settings: &Settings,
    _on_frame: impl FnMut(&PitchFrame) -> Result<()>,
) -> Result<()> {
    bail!("the detector cwas is not available yet")
}
