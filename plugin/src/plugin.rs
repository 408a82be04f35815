//! The plugin's life in a host, and its audio callback.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use nice_plug::prelude::*;
use pitchfall::{Analyzer, Block, Setting};

use crate::notes::NoteOutput;
use crate::params::PitchfallParams;
use crate::state;
use crate::transport::musical_position;
use crate::window::{Link, Window};

/// When the transport stops, the detector still hears the last of the sound, and some hosts then
/// stop calling. No note starts for this long, so that none is left hanging.
const HUSH_AFTER_STOP_S: f32 = 0.3;

#[derive(Default)]
pub(crate) struct Pitchfall {
    pub(crate) params: Arc<PitchfallParams>,
    link: Arc<Link>,
    /// `None` before activation, and at a sample rate that cannot be analysed.
    analyzer: Option<Analyzer>,
    sample_rate_hz: u32,
    notes: NoteOutput,
    midi_out: bool,
    was_playing: bool,
    was_bypassed: bool,
    hush_samples: usize,
}

impl Drop for Pitchfall {
    fn drop(&mut self) {
        self.link.removed.store(true, Relaxed);
    }
}

const fn layout(channels: u32) -> AudioIOLayout {
    AudioIOLayout {
        main_input_channels: NonZeroU32::new(channels),
        main_output_channels: NonZeroU32::new(channels),
        ..AudioIOLayout::const_default()
    }
}

impl Plugin for Pitchfall {
    const NAME: &'static str = "Pitchfall";
    const VENDOR: &'static str = "Pitchfall";
    const URL: &'static str = "";
    const EMAIL: &'static str = "";
    const VERSION: &'static str = env!("CARGO_PKG_VERSION");

    const AUDIO_IO_LAYOUTS: &'static [AudioIOLayout] = &[layout(2), layout(1)];
    const MIDI_OUTPUT: MidiConfig = MidiConfig::Basic;

    type Editor = Window;
    type SysExMessage = ();
    type BackgroundTask = ();

    fn params(&self) -> Arc<dyn Params> {
        self.params.clone()
    }

    fn editor(&mut self, _executor: AsyncExecutor<Self>) -> Option<Window> {
        Some(Window::new(self.params.clone(), self.link.clone()))
    }

    fn filter_state(state: &mut PluginState) {
        state::filter(state);
    }

    fn activate(
        &mut self,
        _layout: &AudioIOLayout,
        config: &BufferConfig,
        _context: &mut impl ActivateContext<Self>,
    ) -> bool {
        // Hosts reactivate often. Keeping the analyzer keeps its clock, and so the picture.
        let sample_rate_hz = config.sample_rate.round() as u32;
        if self.analyzer.is_none() || sample_rate_hz != self.sample_rate_hz {
            let built =
                Analyzer::new(sample_rate_hz, &self.params.settings(), self.link.queue.clone());
            self.link.set_fault(built.as_ref().err().map(ToString::to_string));
            self.analyzer = built.ok();
            self.sample_rate_hz = sample_rate_hz;
        }
        self.reset();
        // Refusing would silence the track; without an analyzer, audio still passes.
        true
    }

    fn reset(&mut self) {
        self.notes.end_all();
        self.hush_samples = 0;
        self.was_playing = false;
        if let Some(analyzer) = &mut self.analyzer {
            analyzer.reset();
        }
    }

    fn process(
        &mut self,
        buffer: &mut Buffer,
        _aux: &mut AuxiliaryBuffers,
        context: &mut impl ProcessContext<Self>,
    ) -> ProcessStatus {
        let bypassed = self.params.is_bypassed();
        if bypassed != std::mem::replace(&mut self.was_bypassed, bypassed) {
            self.reset();
        }
        let playing = context.transport().playing;
        if std::mem::replace(&mut self.was_playing, playing) && !playing {
            self.notes.end_all();
            self.hush_samples = (HUSH_AFTER_STOP_S * self.sample_rate_hz as f32) as usize;
        }
        self.notes.flush(context, 0);

        if !bypassed {
            match buffer.as_slice_immutable() {
                [mono] => self.analyse(Block::mono(mono), context),
                [left, right, ..] => self.analyse(Block::stereo(left, right), context),
                [] => {}
            }
        }

        // Without a tail, a host may stop calling at the first silent block: the picture would
        // halt, and the last note-offs would never leave.
        if self.midi_out || !self.notes.is_silent() || self.link.is_shown() {
            ProcessStatus::Tail(self.sample_rate_hz)
        } else {
            ProcessStatus::Normal
        }
    }
}

impl Pitchfall {
    fn analyse(&mut self, block: Block<'_>, context: &mut impl ProcessContext<Self>) {
        let Some(analyzer) = &mut self.analyzer else { return };
        if let Some(settings) = self.params.take_changed_settings() {
            analyzer.set_settings(&settings);
            self.midi_out = settings.is_on(Setting::MidiOut);
        }
        analyzer.set_transport(musical_position(context.transport()));
        if self.hush_samples == 0 {
            analyzer.process(block, |offset, event| self.notes.send(context, offset as u32, event));
            return;
        }
        analyzer.process(block, |_, _| {});
        self.hush_samples = self.hush_samples.saturating_sub(block.len());
        if self.hush_samples == 0 || self.was_playing {
            // The host heard of none of these notes; those that still sound now start afresh.
            self.hush_samples = 0;
            analyzer.release_notes(|_| {});
        }
    }
}
