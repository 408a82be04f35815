//! The egui interface of Pitchfall. It knows frames and settings, not who hosts it.
//!
//! A host makes an [`Editor`] on the analyzer's queue, calls [`Editor::show`] on every frame of
//! its window with itself as the [`Host`], and saves the [`ViewState`].

#![forbid(unsafe_code)]

mod colour_scale;
mod controls;
mod display;
mod editor;
mod export;
mod history;
mod host;
mod naming;
mod navigation;
mod palette;
mod presets;
mod raster;
mod resample;
mod status;
#[cfg(test)]
mod tests;
mod theme;
mod view;

pub use editor::Editor;
pub use host::Host;
pub use view::ViewState;

/// The smallest usable window, in points.
pub const MIN_SIZE: [f32; 2] = [480.0, 300.0];
/// The size of a new window, in points.
pub const DEFAULT_SIZE: [f32; 2] = [1100.0, 660.0];
