//! The chords and the estimated tuning, steadied for reading.

use std::collections::VecDeque;

use pitchfall::pitch::{Chord, PitchFrame};

use super::FRAME_S;

/// A chord is named once it has lasted this long.
const NAMED_AFTER_S: f64 = 0.1;
/// A name outlasts passing notes and rests that are shorter than this.
const HELD_S: f64 = 0.5;
const TUNING_EVERY_S: f64 = 0.5;

pub(crate) struct ChordSpan {
    pub(crate) start_s: f64,
    pub(crate) end_s: f64,
    pub(crate) chord: Chord,
}

#[derive(Default)]
pub(crate) struct Harmony {
    chords: VecDeque<ChordSpan>,
    /// The newest frame's chord, and since when it has been heard.
    heard: (Option<Chord>, f64),
    tunings_hz: VecDeque<(f64, Option<f32>)>,
    newest_s: f64,
}

impl Harmony {
    pub(super) fn push(&mut self, frame: &PitchFrame, time_s: f64) {
        if frame.chord != self.heard.0 || time_s - self.newest_s > 2.0 * FRAME_S {
            self.heard = (frame.chord, time_s);
        }
        self.newest_s = time_s;
        if let (Some(chord), start_s) = self.heard {
            match self.chords.back_mut() {
                Some(last) if last.chord == chord && time_s - last.end_s < HELD_S => {
                    last.end_s = time_s;
                }
                _ if time_s - start_s < NAMED_AFTER_S => {}
                _ => self.chords.push_back(ChordSpan { start_s, end_s: time_s, chord }),
            }
        }
        if self.tunings_hz.back().is_none_or(|&(last_s, _)| time_s - last_s >= TUNING_EVERY_S) {
            self.tunings_hz.push_back((time_s, frame.tuning_hz));
        }
    }

    pub(super) fn forget_before(&mut self, time_s: f64) {
        while self.chords.pop_front_if(|span| span.end_s < time_s).is_some() {}
        while self.tunings_hz.pop_front_if(|tuning| tuning.0 < time_s).is_some() {}
    }

    /// Each chord with the time until which its name stands.
    pub(crate) fn chords(&self) -> impl Iterator<Item = (&ChordSpan, f64)> {
        self.chords.iter().enumerate().map(|(index, span)| {
            let next_s = self.chords.get(index + 1).map_or(f64::INFINITY, |next| next.start_s);
            (span, next_s.min(span.end_s + HELD_S))
        })
    }

    pub(crate) fn chord_at(&self, time_s: f64) -> Option<Chord> {
        let time_s = time_s.min(self.newest_s);
        let found = self.chords().find(|(span, end_s)| (span.start_s..*end_s).contains(&time_s));
        found.map(|(span, _)| span.chord)
    }

    pub(crate) fn tuning_hz_at(&self, time_s: f64) -> Option<f32> {
        self.tunings_hz.iter().rfind(|tuning| tuning.0 <= time_s)?.1
    }
}
