//! The window's state, and its side of the editor's [`Host`].

use std::path::Path;
use std::time::{Duration, Instant};

use egui::{Align2, Color32, Context, FontId, Id, LayerId, Order};
use pitchfall::{FrameQueue, Setting, Settings};
use pitchfall_editor::Host;

use super::browser::{Browser, Outcome};
use super::menus::Listing;
use super::preferences::Preferences;
use crate::live::{DeviceName, Engine, MidiPort, Programme, Status, Track};

const MESSAGE_TIME: Duration = Duration::from_secs(15);

pub(super) struct Session {
    pub(super) preferences: Preferences,
    /// `None` while listening to an input.
    pub(super) track: Option<Track>,
    pub(super) status: Status,
    pub(super) devices: Listing<DeviceName>,
    pub(super) midi_ports: Listing<String>,
    engine: Engine,
    browser: Option<Browser>,
    /// News, and when it has been shown long enough.
    message: Option<(String, Instant)>,
}

impl Session {
    pub(super) fn new(ctx: &Context, queue: FrameQueue, preferences: Preferences) -> Self {
        let ctx = ctx.clone();
        let engine = Engine::new(queue, &preferences.settings, move || ctx.request_repaint());
        engine.set_midi_port(preferences.midi_port.clone());
        Self {
            preferences,
            track: None,
            status: Status::default(),
            devices: Listing::default(),
            midi_ports: Listing::default(),
            engine,
            browser: None,
            message: None,
        }
    }

    /// Turns to the input that the preferences name.
    pub(super) fn listen(&mut self) {
        (self.track, self.message) = (None, None);
        let Preferences { input_device, input_channels, .. } = &self.preferences;
        self.engine.start(Programme::Listen(input_device.clone(), *input_channels));
    }

    pub(super) fn play(&mut self, track: Track) {
        if !track.is_demo() {
            track.transport.set_looping(self.preferences.looping);
        }
        track.transport.set_playing(true);
        self.engine.start(Programme::Play(track.clone()));
        (self.track, self.message) = (Some(track), None);
    }

    pub(super) fn browse(&mut self) {
        self.browser = Some(Browser::new(self.preferences.folder.as_deref().map(Path::new)));
    }

    pub(super) fn set_midi_port(&mut self, port: MidiPort) {
        self.engine.set_midi_port(port.clone());
        self.preferences.midi_port = port;
    }

    pub(super) fn tell(&mut self, message: String) {
        self.message = Some((message, Instant::now() + MESSAGE_TIME));
    }

    pub(super) fn begin_frame(&mut self, ctx: &Context) {
        let status = self.engine.status();
        if let (Some(fault), Some(track)) = (&status.track_fault, &self.track)
            && status.track_fault != self.status.track_fault
        {
            self.tell(format!("{}: {fault}", track.name()));
        }
        self.status = status;
        let dropped = ctx.input(|input| Some(input.raw.dropped_files.first()?.path().to_owned()));
        if let Some(path) = dropped {
            self.open(&path);
        }
        if let Some((_, until)) = self.message {
            match until.checked_duration_since(Instant::now()) {
                Some(wait) => ctx.request_repaint_after(wait),
                None => self.message = None,
            }
        }
        if self.browser.is_none() && !ctx.egui_wants_keyboard_input() {
            self.follow_keys(ctx);
        }
    }

    pub(super) fn show_overlays(&mut self, ctx: &Context) {
        match self.browser.as_mut().and_then(|browser| browser.show(ctx)) {
            Some(Outcome::Chosen(path)) => self.open(&path),
            Some(Outcome::Cancelled) => self.browser = None,
            None => {}
        }
        if ctx.input(|input| !input.raw.hovered_files.is_empty()) {
            let painter = ctx.layer_painter(LayerId::new(Order::Foreground, Id::unique("drop")));
            let (rect, font) = (ctx.content_rect(), FontId::proportional(20.0));
            painter.rect_filled(rect, 0.0, Color32::from_black_alpha(170));
            painter.text(
                rect.center(),
                Align2::CENTER_CENTER,
                "Drop to play",
                font,
                Color32::WHITE,
            );
        }
    }

    /// If the file cannot be read, what was playing plays on.
    fn open(&mut self, path: &Path) {
        self.browser = None;
        match Track::file(path) {
            Ok(track) => {
                self.preferences.folder = path.parent().and_then(Path::to_str).map(str::to_owned);
                self.play(track);
            }
            Err(error) => self.tell(format!("{error:#}")),
        }
    }
}

impl Host for Session {
    fn settings(&self) -> Settings {
        self.preferences.settings
    }

    fn begin_gesture(&mut self, _: Setting) {}

    fn set(&mut self, setting: Setting, value: f32) {
        self.preferences.settings.set(setting, value);
        self.engine.set_settings(&self.preferences.settings);
    }

    fn end_gesture(&mut self, _: Setting) {}

    fn has_toolbar(&self) -> bool {
        true
    }

    fn toolbar(&mut self, ui: &mut egui::Ui) {
        self.show_toolbar(ui);
    }

    fn notice(&self) -> Option<String> {
        let message = self.message.as_ref().map(|(text, _)| text.clone());
        let lines = [message, self.status.problem.clone(), self.engine.midi_problem()];
        lines.into_iter().flatten().reduce(|above, line| format!("{above}\n{line}"))
    }
}
