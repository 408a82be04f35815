//! The row with the source and the transport, and its keys.

use std::time::Duration;

use egui::{
    Align, Button, Context, Key, Label, Layout, Modifiers, Rect, Response, RichText, Role, Sense,
    Shape, Stroke, Ui, WidgetInfo, pos2, vec2,
};

use super::session::Session;
use crate::live::{Track, Transport};

const SKIP_S: f64 = 5.0;
/// The track's name gets a share of the room that the seek bar has beyond this.
const ROOMY_SEEK_BAR: f32 = 240.0;
const CLOCK_REPAINT: Duration = Duration::from_millis(250);

impl Session {
    pub(super) fn show_toolbar(&mut self, ui: &mut Ui) {
        self.input_menu(ui);
        let demo = self.track.as_ref().map(Track::is_demo);
        let open = ui.add(Button::new("Open…").selected(demo == Some(false)));
        if open.on_hover_text("Play an audio file. You can also drop one on the window.").clicked()
        {
            self.browse();
        }
        let start_demo = ui.add(Button::new("Demo").selected(demo == Some(true)));
        if start_demo.on_hover_text("Play the built-in music.").clicked() {
            self.play(Track::demo());
        }
        ui.separator();
        let track = self.track.clone();
        if let Some(track) = &track {
            play_button(ui, &track.transport);
        }
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            self.midi_menu(ui);
            match &track {
                Some(track) => self.show_transport(ui, track),
                None => self.show_input_name(ui),
            }
        });
    }

    pub(super) fn follow_keys(&mut self, ctx: &Context) {
        let pressed = |modifiers, key| ctx.input_mut(|input| input.consume_key(modifiers, key));
        if pressed(Modifiers::COMMAND, Key::O) {
            self.browse();
        }
        let Some(Track { transport, .. }) = &self.track else { return };
        if pressed(Modifiers::NONE, Key::Space) {
            transport.set_playing(!transport.is_playing());
        }
        if pressed(Modifiers::NONE, Key::Home) {
            transport.seek(0.0);
        }
        for (key, step_s) in [(Key::ArrowLeft, -SKIP_S), (Key::ArrowRight, SKIP_S)] {
            if pressed(Modifiers::NONE, key) {
                let end_s = transport.duration_s().unwrap_or(f64::MAX);
                transport.seek((transport.position_s() + step_s).min(end_s));
            }
        }
    }

    fn show_input_name(&self, ui: &mut Ui) {
        let text = match (&self.status.device, self.status.channels) {
            (None, _) => "No input".to_owned(),
            (Some(device), 1) => format!("{device}, mono"),
            (Some(device), _) => {
                let channels = self.preferences.input_channels;
                let plural = if channels.0 == channels.1 { "" } else { "s" };
                format!("{device}, channel{plural} {channels}")
            }
        };
        ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
            ui.add(Label::new(RichText::new(text).weak()).truncate());
        });
    }

    /// Laid out from the right.
    fn show_transport(&mut self, ui: &mut Ui, track: &Track) {
        let transport = &track.transport;
        let looping = ui.add(Button::new("Loop").selected(transport.is_looping()));
        if looping.on_hover_text("Start again at the end.").clicked() {
            transport.set_looping(!transport.is_looping());
            if !track.is_demo() {
                self.preferences.looping = transport.is_looping();
            }
        }
        let duration = transport.duration_s().map_or_else(|| "?".to_owned(), clock);
        let time = format!("{} / {duration}", clock(transport.position_s()));
        // A fixed width, or the bar would twitch with every digit.
        let width = 6.0 * (2 * duration.len().max(4) + 3) as f32;
        ui.add_sized([width, ui.spacing().interact_size.y], Label::new(RichText::new(time).weak()));
        ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
            let name_width = 0.5 * (ui.available_width() - ROOMY_SEEK_BAR);
            if name_width > 40.0 {
                ui.scope(|ui| {
                    ui.set_max_width(name_width);
                    ui.add(Label::new(track.name()).truncate());
                });
            }
            seek_bar(ui, transport);
        });
        if transport.is_playing() {
            ui.ctx().request_repaint_after(CLOCK_REPAINT);
        }
    }
}

fn play_button(ui: &mut Ui, transport: &Transport) {
    let playing = transport.is_playing();
    let name = if playing { "Pause" } else { "Play" };
    let response = ui.add(Button::new("").min_size(vec2(30.0, ui.spacing().interact_size.y)));
    response.widget_info(|| WidgetInfo::labeled(Role::Button, true, name));
    let (centre, colour) = (response.rect.center(), ui.style().interact(&response).text_color());
    if playing {
        for x in [-2.75, 2.75] {
            let bar = Rect::from_center_size(centre + vec2(x, 0.0), vec2(3.0, 10.0));
            ui.painter().rect_filled(bar, 0.5, colour);
        }
    } else {
        let corners = [vec2(-3.5, -5.5), vec2(5.5, 0.0), vec2(-3.5, 5.5)].map(|at| centre + at);
        ui.painter().add(Shape::convex_polygon(corners.to_vec(), colour, Stroke::NONE));
    }
    if response.on_hover_text(format!("{name} (Space)")).clicked() {
        transport.set_playing(!playing);
    }
}

fn seek_bar(ui: &mut Ui, transport: &Transport) {
    let size = vec2(ui.available_width(), ui.spacing().interact_size.y);
    let (rect, response) = ui.allocate_exact_size(size, Sense::CLICK | Sense::DRAG);
    let rail = Rect::from_center_size(rect.center(), vec2((rect.width() - 12.0).max(1.0), 4.0));
    ui.painter().rect_filled(rail, 2.0, ui.visuals().widgets.hovered.bg_fill);
    let Some(duration_s) = transport.duration_s() else { return };
    let time_at =
        |x: f32| f64::from(((x - rail.left()) / rail.width()).clamp(0.0, 1.0)) * duration_s;

    let held_s = response.interact_pointer_pos().map(|pointer| time_at(pointer.x));
    if let Some(time_s) = held_s.filter(|_| is_released(&response)) {
        transport.seek(time_s);
    }
    let shown_s = held_s.unwrap_or_else(|| transport.position_s());
    response.widget_info(|| WidgetInfo::slider(true, shown_s, "Position"));
    let x = rail.left() + rail.width() * (shown_s / duration_s).min(1.0) as f32;
    let accent = ui.visuals().selection.stroke.color;
    ui.painter().rect_filled(rail.with_max_x(x), 2.0, accent);
    let radius = if response.hovered() || held_s.is_some() { 6.0 } else { 4.5 };
    ui.painter().circle_filled(pos2(x, rail.center().y), radius, ui.visuals().text_color());
    if let Some(time_s) = held_s.or(response.hover_pos().map(|pointer| time_at(pointer.x))) {
        response.on_hover_text_at_pointer(clock(time_s));
    }
}

fn is_released(response: &Response) -> bool {
    response.clicked() || response.drag_stopped()
}

fn clock(time_s: f64) -> String {
    let seconds = time_s as u64;
    match (seconds / 3600, seconds / 60 % 60, seconds % 60) {
        (0, minutes, seconds) => format!("{minutes}:{seconds:02}"),
        (hours, minutes, seconds) => format!("{hours}:{minutes:02}:{seconds:02}"),
    }
}
