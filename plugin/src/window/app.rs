//! Each frame of an open window: the editor, joined to the host's parameters and saved state.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use egui::{Ui, Vec2, ViewportCommand};
use nice_plug::context::gui::GuiContext;
use nice_plug_egui::baseview::HandlerError;
use nice_plug_egui::resizable_window::ResizableWindow;
use nice_plug_egui::{Frame, NiceEguiApp};
use pitchfall::{Setting, Settings};
use pitchfall_editor::{Editor, Host, MIN_SIZE};

use super::Link;
use super::closing::WindowThread;
use crate::parameter::Edit;
use crate::params::PitchfallParams;

pub(super) struct App {
    editor: Editor,
    host: ParameterHost,
    thread: WindowThread,
}

impl App {
    pub(super) fn new(
        editor: Editor,
        params: Arc<PitchfallParams>,
        link: Arc<Link>,
        context: GuiContext,
        thread: WindowThread,
    ) -> Self {
        let host = ParameterHost { params, link, context, gestures: Vec::new() };
        Self { editor, host, thread }
    }

    /// Takes the size and view of a state that was just loaded; otherwise keeps them for saving.
    fn exchange_saved_state(&mut self, ui: &Ui, frame: &Frame) {
        let mut saved = self.host.params.window();
        if saved.loaded {
            self.editor.set_view(saved.view.clone());
            // A change of zoom takes a frame and resizes the window, so the size goes second.
            let zoom = ui.ctx().zoom_factor();
            if zoom == self.editor.view().scale() {
                ui.send_viewport_cmd(ViewportCommand::InnerSize(Vec2::from(saved.size) / zoom));
                saved.loaded = false;
            }
            ui.ctx().request_repaint();
        } else {
            let size = frame.baseview_window().size();
            self.host.link.system_scale.store(size.scale_factor as f32, Relaxed);
            saved.size = size.logical.into();
            saved.view.clone_from(self.editor.view());
        }
    }
}

impl NiceEguiApp for App {
    fn build(
        &mut self,
        _: egui::Context,
        _: GuiContext,
        _: &mut Frame,
    ) -> Result<(), HandlerError> {
        self.thread.note_current();
        Ok(())
    }

    fn ui(&mut self, ui: &mut Ui, frame: &mut Frame) {
        self.host.link.drawn.store(true, Relaxed);
        // The corner is for hosts whose own frame cannot be dragged.
        ResizableWindow::new("pitchfall")
            .min_size(MIN_SIZE.into())
            .show(ui, |ui| self.editor.show(ui, &mut self.host));
        self.exchange_saved_state(ui, frame);
    }
}

/// The parameters, as the editor sees them.
struct ParameterHost {
    params: Arc<PitchfallParams>,
    link: Arc<Link>,
    context: GuiContext,
    /// The controls being held, and their latest values. A parameter only changes once the host
    /// has passed the edit to the audio thread, and a drag must not jump back meanwhile.
    gestures: Vec<(Setting, Option<f32>)>,
}

impl ParameterHost {
    fn edit(&self, setting: Setting, edit: Edit) {
        // The framework panics on an edit to a plugin that is gone.
        if !self.link.removed.load(Relaxed)
            && let Some(parameter) = self.params.parameter(setting)
        {
            parameter.edit(&self.context.param_setter(), edit);
        }
    }
}

impl Host for ParameterHost {
    fn settings(&self) -> Settings {
        let mut settings = self.params.settings();
        for &(setting, value) in &self.gestures {
            settings.set(setting, value.unwrap_or(settings.get(setting)));
        }
        settings
    }

    fn begin_gesture(&mut self, setting: Setting) {
        // The user has seen the notice and moved on.
        self.params.window().refusal = None;
        self.gestures.push((setting, None));
        self.edit(setting, Edit::Begin);
    }

    fn set(&mut self, setting: Setting, value: f32) {
        if let Some(gesture) = self.gestures.iter_mut().find(|gesture| gesture.0 == setting) {
            gesture.1 = Some(value);
        }
        self.edit(setting, Edit::Set(value));
    }

    fn end_gesture(&mut self, setting: Setting) {
        self.gestures.retain(|gesture| gesture.0 != setting);
        self.edit(setting, Edit::End);
    }

    fn notice(&self) -> Option<String> {
        let bypassed = self.params.is_bypassed().then_some("Bypassed: nothing is analysed.");
        self.link.fault().or_else(|| self.params.window().refusal.or(bypassed).map(str::to_owned))
    }
}

impl Drop for ParameterHost {
    /// A window that closes mid-drag would leave the host writing automation.
    fn drop(&mut self) {
        for &(setting, _) in &self.gestures {
            self.edit(setting, Edit::End);
        }
    }
}
