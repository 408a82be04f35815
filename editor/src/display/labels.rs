//! The name at the start of each note.
//!
//! A name is placed once, clear of those before it, and then scrolls with its note. So names never
//! collide, jump or flicker. Only a change of zoom or of naming places them anew.

use std::collections::VecDeque;

use egui::{Align2, Painter, Rangef, Rect, Vec2, pos2, vec2};

use super::{Plot, Scale, Scene};
use crate::history::{FRAME_S, HISTORY_S};
use crate::naming::Naming;
use crate::theme;

const HEIGHT: f32 = 13.0;
const WIDEST: f32 = 40.0;
/// From the note's key to the near side of its label.
const CLEARANCE: f32 = 3.5;
/// A note gets a name if it lasts this long, and this many points.
const SHORTEST: (f64, f64) = (0.11, 11.0);

struct Label {
    onset_s: f64,
    width: f32,
    /// From the top of the picture.
    y: Rangef,
    text: String,
}

#[derive(Default)]
pub(super) struct Labels {
    placed_for: Option<(Scale, Vec2, f32, Naming, f32)>,
    placed: VecDeque<Label>,
    /// The serial of the last note that was considered.
    considered: u64,
}

impl Labels {
    pub(super) fn paint(&mut self, painter: &Painter, plot: &Plot, scene: &Scene) {
        let view = scene.view;
        let zoom = Some((plot.scale, plot.rect.size(), view.span_s, view.naming, scene.a4_hz));
        if self.placed_for != zoom {
            *self = Self { placed_for: zoom, ..Self::default() };
        }
        let oldest_s = scene.history.now_s() - HISTORY_S - 1.0;
        while self.placed.pop_front_if(|label| label.onset_s < oldest_s).is_some() {}
        self.place_new(plot, scene);

        for label in &self.placed {
            let corner = pos2(plot.x(label.onset_s), plot.rect.top() + label.y.min);
            let rect = Rect::from_min_size(corner, vec2(label.width, HEIGHT));
            if plot.rect.intersects(rect) {
                painter.rect_filled(rect, 3, theme::SHADE);
                let centre = Align2::CENTER_CENTER;
                painter.text(rect.center(), centre, &label.text, theme::SMALL, theme::TEXT);
            }
        }
    }

    fn place_new(&mut self, plot: &Plot, scene: &Scene) {
        let (notes, considered) = (&scene.history.notes, self.considered);
        let shortest_frames = SHORTEST.0.max(SHORTEST.1 * plot.seconds_per_point()) / FRAME_S;
        let chord_lane = if scene.view.chords { super::chords::HEIGHT } else { 0.0 };
        for note in notes.iter().skip_while(|note| note.serial <= considered) {
            let long_enough = note.contour_hz.len() as f64 >= shortest_frames;
            if !long_enough && notes.is_sounding(note) {
                break;
            }
            self.considered = note.serial;
            if !long_enough {
                continue;
            }
            let since = |label: &Label| (note.onset_s - label.onset_s) / plot.seconds_per_point();
            let is_free = |y: &Rangef| {
                let mut near = self.placed.iter().rev().take_while(|l| since(l) < WIDEST.into());
                (chord_lane..plot.rect.height() - HEIGHT).contains(&y.min)
                    && near.all(|l| since(l) > f64::from(l.width) + 1.0 || !l.y.intersects(*y))
            };
            let key_y = (plot.key_y(note.key.into()) - plot.rect.top()).round();
            let tops = [key_y - CLEARANCE - HEIGHT, key_y + CLEARANCE];
            if let Some(y) =
                tops.map(|top| Rangef::new(top, top + HEIGHT)).into_iter().find(is_free)
            {
                let text = scene.view.naming.note(note.key);
                let width = 7.0 + 6.0 * text.chars().count() as f32;
                self.placed.push_back(Label { onset_s: note.onset_s, width, y, text });
            }
        }
    }
}
