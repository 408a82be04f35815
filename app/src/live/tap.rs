//! The analyzer as both audio callbacks use it.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};

use anyhow::Result;
use atomic_float::AtomicF32;
use pitchfall::pitch::NoteEvent;
use pitchfall::{Analyzer, Block, FrameQueue, Setting, Settings};
use rtrb::{Consumer, Producer, RingBuffer};

/// Over two seconds of sixteen notes that all bend.
const NOTE_SLOTS: usize = 4096;

/// The settings, written by the window and read by the audio thread.
#[derive(Debug)]
pub(super) struct SharedSettings([AtomicF32; Setting::ALL.len()]);

impl SharedSettings {
    pub(super) fn new(settings: &Settings) -> Self {
        Self(std::array::from_fn(|index| AtomicF32::new(settings.get(Setting::ALL[index]))))
    }

    pub(super) fn store(&self, settings: &Settings) {
        for (value, &setting) in self.0.iter().zip(Setting::ALL) {
            value.store(settings.get(setting), Relaxed);
        }
    }

    pub(super) fn load(&self) -> Settings {
        let mut settings = Settings::default();
        for (value, &setting) in self.0.iter().zip(Setting::ALL) {
            settings.set(setting, value.load(Relaxed));
        }
        settings
    }
}

/// The MIDI thread's end of a [`Tap`].
pub(super) struct NoteFeed {
    pub(super) events: Consumer<NoteEvent>,
    /// Set when an event found no room: it may have been a note-off.
    pub(super) overflowed: Arc<AtomicBool>,
}

pub(super) struct Tap {
    analyzer: Analyzer,
    settings: Arc<SharedSettings>,
    notes: NoteSink,
    /// Counts callbacks, which shows whether the device is alive.
    callbacks: Arc<AtomicU64>,
}

struct NoteSink {
    events: Producer<NoteEvent>,
    overflowed: Arc<AtomicBool>,
}

impl NoteSink {
    fn send(&mut self, event: NoteEvent) {
        if self.events.push(event).is_err() {
            self.overflowed.store(true, Relaxed);
        }
    }
}

impl Tap {
    pub(super) fn new(
        sample_rate_hz: u32,
        settings: Arc<SharedSettings>,
        queue: FrameQueue,
    ) -> Result<(Self, NoteFeed)> {
        let analyzer = Analyzer::new(sample_rate_hz, &settings.load(), queue)?;
        let (producer, events) = RingBuffer::new(NOTE_SLOTS);
        let overflowed = Arc::<AtomicBool>::default();
        let notes = NoteSink { events: producer, overflowed: overflowed.clone() };
        let tap = Self { analyzer, settings, notes, callbacks: Arc::default() };
        Ok((tap, NoteFeed { events, overflowed }))
    }

    pub(super) fn callbacks(&self) -> Arc<AtomicU64> {
        self.callbacks.clone()
    }

    pub(super) fn begin_callback(&mut self) {
        self.callbacks.fetch_add(1, Relaxed);
        self.analyzer.set_settings(&self.settings.load());
    }

    pub(super) fn process(&mut self, left: &[f32], right: &[f32]) {
        self.analyzer.process(Block::stereo(left, right), |_, event| self.notes.send(event));
    }

    pub(super) fn release_notes(&mut self) {
        self.analyzer.release_notes(|event| self.notes.send(event));
    }
}
