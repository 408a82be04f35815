//! Note events as MIDI 1.0 messages.

use std::ops::Range;

use pitchfall::pitch::NoteEvent;

const NOTE_OFF: u8 = 0x80;
const NOTE_ON: u8 = 0x90;
const CONTROL: u8 = 0xb0;
const BEND: u8 = 0xe0;
const BEND_CENTRE: f32 = 8192.0;
/// The member channels of MPE's lower zone.
const MEMBERS: Range<u8> = 1..16;
/// The default of General MIDI. MPE instruments, which assume 48, are told so.
const BEND_RANGE_SEMITONES: u8 = 2;

/// Remembers which notes a port was given, so that all of them can be ended.
///
/// With per-note tuning each note gets a channel of its own, as in MPE. Otherwise all are on
/// channel 1.
#[derive(Debug, Default)]
pub(super) struct Encoder {
    /// Each note's key and channel, oldest first.
    sounding: Vec<(u8, u8)>,
    per_note: bool,
    /// Channels take turns, so that a new bend does not catch a note's release.
    turn: u8,
}

impl Encoder {
    pub(super) fn set_per_note(&mut self, per_note: bool, send: &mut impl FnMut([u8; 3])) {
        if per_note == self.per_note {
            return;
        }
        self.per_note = per_note;
        let mut set_parameter = |channel: u8, number: u8, value: u8| {
            for [control, value] in [[101, 0], [100, number], [6, value], [101, 127], [100, 127]] {
                send([CONTROL | channel, control, value]);
            }
        };
        set_parameter(0, 6, if per_note { MEMBERS.len() as u8 } else { 0 });
        if per_note {
            MEMBERS.for_each(|channel| set_parameter(channel, 0, BEND_RANGE_SEMITONES));
        } else {
            MEMBERS.for_each(|channel| send(bend(channel, 0.0)));
        }
    }

    pub(super) fn encode(&mut self, event: NoteEvent, send: &mut impl FnMut([u8; 3])) {
        match event {
            NoteEvent::On { key, velocity, .. } => self.start(key, velocity, send),
            NoteEvent::Off { key, .. } => self.end(key, send),
            NoteEvent::Tuning { key, semitones, .. } => self.tune(key, semitones, send),
            _ => {}
        }
    }

    /// Ends every note.
    pub(super) fn release(&mut self, send: &mut impl FnMut([u8; 3])) {
        self.sounding.drain(..).for_each(|(key, channel)| send([NOTE_OFF | channel, key, 64]));
    }

    fn start(&mut self, key: u8, velocity: u8, send: &mut impl FnMut([u8; 3])) {
        self.end(key, send);
        let mut channel = 0;
        if self.per_note {
            if self.sounding.len() >= MEMBERS.len() {
                self.end(self.sounding[0].0, send);
            }
            while channel == 0 || self.sounding.iter().any(|note| note.1 == channel) {
                channel = MEMBERS.start + self.turn;
                self.turn = (self.turn + 1) % MEMBERS.len() as u8;
            }
            send(bend(channel, 0.0));
        }
        self.sounding.push((key, channel));
        send([NOTE_ON | channel, key, velocity]);
    }

    fn tune(&self, key: u8, semitones: f32, send: &mut impl FnMut([u8; 3])) {
        if let Some(&(_, channel @ 1..)) = self.sounding.iter().find(|note| note.0 == key) {
            send(bend(channel, semitones));
        }
    }

    fn end(&mut self, key: u8, send: &mut impl FnMut([u8; 3])) {
        if let Some(index) = self.sounding.iter().position(|note| note.0 == key) {
            let (key, channel) = self.sounding.remove(index);
            send([NOTE_OFF | channel, key, 64]);
        }
    }
}

fn bend(channel: u8, semitones: f32) -> [u8; 3] {
    let steps = BEND_CENTRE * (1.0 + semitones / f32::from(BEND_RANGE_SEMITONES));
    let steps = steps.round().clamp(0.0, 16_383.0) as u16;
    [BEND | channel, (steps & 0x7f) as u8, (steps >> 7) as u8]
}
