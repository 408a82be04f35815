//! Whole notes, gathered from frames, and their standard MIDI file. Both allocate.

use midly::num::{u4, u7, u15, u24, u28};
use midly::{Format, Header, MetaMessage, MidiMessage, Smf, Timing, TrackEvent, TrackEventKind};

use super::{FRAMES_PER_SECOND, Pitch, PitchFrame, hz_to_key};

/// At 120 beats a minute, a tick is a millisecond.
const TICKS_PER_QUARTER: u16 = 500;
const MICROSECONDS_PER_QUARTER: u32 = 500_000;

/// A note from its onset to its offset.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Note {
    /// When it starts.
    pub onset_s: f64,
    /// When it ends.
    pub offset_s: f64,
    /// The MIDI key.
    pub key: u8,
    /// The mean fundamental frequency.
    pub hz: f32,
    /// The MIDI velocity, from 1 to 127.
    pub velocity: u8,
}

impl Note {
    /// A note with these values.
    pub fn new(onset_s: f64, offset_s: f64, key: u8, hz: f32, velocity: u8) -> Self {
        Self { onset_s, offset_s, key, hz, velocity }
    }
}

/// Gathers the notes of successive [`PitchFrame`]s.
///
/// Live, a note is named on its first frame. With hindsight, one that glides into the next and was
/// on average nearer to that note's key is only its beginning, and the two are joined.
#[derive(Clone, Debug, Default)]
pub struct NoteCollector {
    notes: Vec<Note>,
    sounding: Vec<Sounding>,
}

#[derive(Clone, Debug)]
struct Sounding {
    note_id: u32,
    line_id: u32,
    index: usize,
    frames: u32,
}

impl NoteCollector {
    /// Takes the next frame.
    pub fn push(&mut self, frame: &PitchFrame) {
        let pitches = frame.pitches();
        self.sounding.retain_mut(|sounding| {
            let Some(pitch) = pitches.iter().find(|pitch| pitch.line_id == sounding.line_id) else {
                return false;
            };
            let note = &mut self.notes[sounding.index];
            if pitch.key != note.key && is_nearest_key(pitch, note.hz, frame.tuning_hz) {
                (sounding.note_id, note.key) = (pitch.note_id, pitch.key);
            }
            pitch.note_id == sounding.note_id
        });
        let onset_s = frame.time_s();
        let offset_s = (frame.index + 1) as f64 / f64::from(FRAMES_PER_SECOND);
        for &Pitch { note_id, line_id, key, hz, velocity, .. } in pitches {
            if let Some(sounding) = self.sounding.iter_mut().find(|note| note.note_id == note_id) {
                sounding.frames += 1;
                let note = &mut self.notes[sounding.index];
                note.offset_s = offset_s;
                note.hz += (hz - note.hz) / sounding.frames as f32;
            } else {
                let index = self.notes.len();
                self.sounding.push(Sounding { note_id, line_id, index, frames: 1 });
                self.notes.push(Note { onset_s, offset_s, key, hz, velocity });
            }
        }
    }

    /// The notes so far, by onset. Those that still sound end with the last frame.
    pub fn notes(&self) -> &[Note] {
        &self.notes
    }
}

/// Whether `hz` lies within a quarter tone of the pitch's key, in the music's own tuning if known.
fn is_nearest_key(pitch: &Pitch, hz: f32, tuning_hz: Option<f32>) -> bool {
    let semitones = match tuning_hz {
        Some(a4_hz) => hz_to_key(hz, a4_hz) - f32::from(pitch.key),
        None => 12.0 * (hz / pitch.hz).log2() + pitch.cents / 100.0,
    };
    semitones.abs() < 0.5
}

/// The bytes of a standard MIDI file that plays these notes at their times: one track, at 120
/// beats a minute, on channel 1.
pub fn midi_file(notes: &[Note]) -> Vec<u8> {
    let mut messages = Vec::with_capacity(2 * notes.len());
    for note in notes {
        let (key, vel) = (u7::new(note.key.min(127)), u7::new(note.velocity.clamp(1, 127)));
        let onset_ms = (note.onset_s * 1000.0).round() as u32;
        let offset_ms = ((note.offset_s * 1000.0).round() as u32).max(onset_ms.saturating_add(1));
        messages.push((onset_ms, MidiMessage::NoteOn { key, vel }));
        messages.push((offset_ms, MidiMessage::NoteOff { key, vel: u7::new(64) }));
    }
    // A repeated note must end before it starts again.
    messages.sort_by_key(|(ms, message)| (*ms, matches!(message, MidiMessage::NoteOn { .. })));

    let meta = |message| TrackEvent { delta: u28::new(0), kind: TrackEventKind::Meta(message) };
    let mut track = vec![meta(MetaMessage::Tempo(u24::new(MICROSECONDS_PER_QUARTER)))];
    let mut previous_ms = 0;
    for (ms, message) in messages {
        let kind = TrackEventKind::Midi { channel: u4::new(0), message };
        track.push(TrackEvent { delta: u28::new(ms - previous_ms), kind });
        previous_ms = ms;
    }
    track.push(meta(MetaMessage::EndOfTrack));

    let header = Header::new(Format::SingleTrack, Timing::Metrical(u15::new(TICKS_PER_QUARTER)));
    let mut bytes = Vec::new();
    Smf { header, tracks: vec![track] }.write(&mut bytes).expect("a track of under 4 GB fits");
    bytes
}
