//! Fundamentals, notes, tuning and chords. Start at [`PitchTracker`].

mod chord;
mod estimate;
mod events;
mod frame;
mod front_end;
mod harmonic;
mod notes;
mod refine;
mod resampler;
mod tracker;
mod tuning;
mod view;
mod voices;

pub use chord::Chord;
pub(crate) use estimate::Peak;
pub use events::NoteEvent;
pub(crate) use events::NoteSender;
pub use frame::{FRAMES_PER_SECOND, Pitch, PitchFrame, hz_to_key, key_to_hz};
pub use notes::{Note, NoteCollector, midi_file};
pub use tracker::PitchTracker;
