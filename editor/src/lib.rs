//! The egui interface of Pitchfall. It knows frames and settings, not who hosts it.

mod host;

use egui::{Color32, ColorImage, TextureHandle, TextureOptions};
pub use host::Host;
use pitchfall::FrameQueue;

/// The smallest usable window, in points.
pub const MIN_SIZE: [f32; 2] = [480.0, 300.0];
/// The size of a new window, in points.
pub const DEFAULT_SIZE: [f32; 2] = [1100.0, 660.0];

/// Everything about the view that is saved.
#[derive(Clone, Debug, Default, PartialEq, serde::Serialize, serde::Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct ViewState {}

impl ViewState {
    /// The interface scale, which the editor applies as egui's zoom factor.
    pub fn scale(&self) -> f32 {
        1.0
    }
}

/// The whole interface.
pub struct Editor {
    queue: FrameQueue,
    view: ViewState,
    image: ColorImage,
    column: usize,
    texture: Option<TextureHandle>,
}

impl Editor {
    /// An editor that shows the frames of this queue.
    pub fn new(queue: FrameQueue, view: ViewState) -> Self {
        let image = ColorImage::filled([1024, 240], Color32::BLACK);
        Self { queue, view, image, column: 0, texture: None }
    }

    /// The view, for saving.
    pub fn view(&self) -> &ViewState {
        &self.view
    }

    /// Replaces the view, as when a project is loaded.
    pub fn set_view(&mut self, view: ViewState) {
        self.view = view;
    }

    /// Takes the waiting frames and fills `ui`.
    pub fn show(&mut self, ui: &mut egui::Ui, host: &mut dyn Host) {
        while self.queue.pop_pitches().is_some() {}
        while let Some(frame) = self.queue.pop_spectrum() {
            let levels_db = frame.levels_db();
            for y in 0..240 {
                let level_db = levels_db[(239 - y) * levels_db.len() / 240];
                let colour = colorous::MAGMA.eval_continuous(f64::from(level_db) / 90.0 + 1.0);
                self.image[(self.column, y)] = Color32::from_rgb(colour.r, colour.g, colour.b);
            }
            self.column = (self.column + 1) % 1024;
        }
        if host.has_toolbar() {
            ui.horizontal(|ui| host.toolbar(ui));
        }
        if let Some(notice) = host.notice() {
            ui.label(notice);
        }
        let texture = ui.ctx().load_texture("picture", self.image.clone(), TextureOptions::LINEAR);
        ui.image((self.texture.insert(texture).id(), ui.available_size()));
        ui.ctx().request_repaint();
    }
}
