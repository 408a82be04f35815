//! Turns frames of pitches into note-ons and note-offs.

use arrayvec::ArrayVec;

use super::frame::MAX_PITCHES;
use super::{Pitch, PitchFrame};

/// Smaller changes of tuning are not worth an event.
const TUNING_STEP_CENTS: f32 = 1.0;

/// A change in the sounding notes. A key carries one note at a time.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum NoteEvent {
    /// A note starts.
    #[non_exhaustive]
    On {
        /// The MIDI key.
        key: u8,
        /// The MIDI velocity, from 1 to 127.
        velocity: u8,
    },
    /// A sounding note's exact pitch; sent after its start, and whenever it moves.
    #[non_exhaustive]
    Tuning {
        /// The MIDI key.
        key: u8,
        /// The distance from that key on an instrument tuned to the A4 setting.
        semitones: f32,
    },
    /// A note ends.
    #[non_exhaustive]
    Off {
        /// The MIDI key.
        key: u8,
    },
}

/// Remembers what a receiver was told, so that no note can be left hanging.
#[derive(Debug, Default)]
pub(crate) struct NoteSender {
    sent: ArrayVec<Pitch, MAX_PITCHES>,
}

impl NoteSender {
    /// Brings the receiver up to date with a frame; note-offs come first.
    pub(crate) fn update(
        &mut self,
        frame: &PitchFrame,
        with_tuning: bool,
        mut send: impl FnMut(NoteEvent),
    ) {
        self.sent.retain(|sent| {
            let sounds = frame.pitches().iter().any(|pitch| pitch.note_id == sent.note_id);
            if !sounds {
                send(NoteEvent::Off { key: sent.key });
            }
            sounds
        });
        for pitch in frame.pitches() {
            match self.sent.iter_mut().find(|sent| sent.note_id == pitch.note_id) {
                Some(sent) if (sent.cents - pitch.cents).abs() < TUNING_STEP_CENTS => continue,
                Some(sent) => *sent = *pitch,
                None => {
                    self.sent.push(*pitch);
                    send(NoteEvent::On { key: pitch.key, velocity: pitch.velocity });
                }
            }
            if with_tuning {
                send(NoteEvent::Tuning { key: pitch.key, semitones: pitch.cents / 100.0 });
            }
        }
    }

    /// Ends every note.
    pub(crate) fn release(&mut self, send: impl FnMut(NoteEvent)) {
        self.update(&PitchFrame::default(), false, send);
    }
}
