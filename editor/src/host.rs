//! What the editor needs from whoever shows it.

use pitchfall::{Setting, Settings};

/// The owner of the analysis settings: a plugin's parameters, or the standalone app.
///
/// Every change comes as one `begin_gesture`, any number of `set`s and one `end_gesture`, so that
/// a DAW can record it as automation and undo it as one step.
pub trait Host {
    /// The current values. It is asked on every frame, so the controls follow automation.
    fn settings(&self) -> Settings;

    /// The user has taken hold of a control.
    fn begin_gesture(&mut self, setting: Setting);

    /// The user has chosen a valid value, in the setting's own unit.
    fn set(&mut self, setting: Setting, value: f32);

    /// The user has let go of a control.
    fn end_gesture(&mut self, setting: Setting);

    /// Whether [`Self::toolbar`] wants a row.
    fn has_toolbar(&self) -> bool {
        false
    }

    /// Fills a row, laid out from left to right, with the host's own controls.
    fn toolbar(&mut self, _ui: &mut egui::Ui) {}

    /// A message to show in the window for as long as it is returned, or until it is clicked.
    fn notice(&self) -> Option<String> {
        None
    }
}
