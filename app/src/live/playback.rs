//! The callback of an output device: plays what the feeder has decoded, and analyses it.

use std::sync::Arc;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicBool, AtomicU32};

use atomic_float::AtomicF64;
use cpal::{FromSample, Sample};
use rtrb::Consumer;

use super::tap::Tap;

pub(super) const PACKET_SAMPLES: usize = 256;
/// Pausing and seeking fade, so that they do not click.
const FADE_S: f32 = 0.005;

/// A track's play state, shared by the window, the feeder and the audio thread.
#[derive(Debug, Default)]
pub(crate) struct Transport {
    playing: AtomicBool,
    looping: AtomicBool,
    ended: AtomicBool,
    position_s: AtomicF64,
    /// Zero while it is unknown.
    duration_s: AtomicF64,
    /// Each seek starts an epoch, and audio from an earlier one is skipped.
    epoch: AtomicU32,
    heard_epoch: AtomicU32,
    target_s: AtomicF64,
}

impl Transport {
    pub(crate) fn is_playing(&self) -> bool {
        self.playing.load(Relaxed)
    }

    /// After the end, playing starts again from the beginning.
    pub(crate) fn set_playing(&self, playing: bool) {
        if playing && self.ended.load(Relaxed) {
            self.seek(0.0);
        }
        self.playing.store(playing, Relaxed);
    }

    pub(crate) fn is_looping(&self) -> bool {
        self.looping.load(Relaxed)
    }

    pub(crate) fn set_looping(&self, looping: bool) {
        self.looping.store(looping, Relaxed);
    }

    pub(crate) fn position_s(&self) -> f64 {
        let (epoch, target_s) = self.latest_seek();
        if self.heard_epoch.load(Acquire) == epoch {
            self.position_s.load(Relaxed)
        } else {
            target_s
        }
    }

    pub(crate) fn duration_s(&self) -> Option<f64> {
        Some(self.duration_s.load(Relaxed)).filter(|&duration_s| duration_s > 0.0)
    }

    pub(super) fn set_duration_s(&self, duration_s: f64) {
        self.duration_s.store(duration_s, Relaxed);
    }

    pub(crate) fn seek(&self, position_s: f64) {
        self.ended.store(false, Relaxed);
        self.target_s.store(position_s.max(0.0), Relaxed);
        self.epoch.fetch_add(1, Release);
    }

    pub(super) fn latest_seek(&self) -> (u32, f64) {
        (self.epoch.load(Acquire), self.target_s.load(Relaxed))
    }
}

/// Stereo samples at the device's rate.
#[derive(Clone)]
pub(super) struct Packet {
    pub(super) sides: [[f32; PACKET_SAMPLES]; 2],
    pub(super) epoch: u32,
    pub(super) position_s: f64,
    /// Whether playing stops after it.
    pub(super) last: bool,
}

pub(super) struct Playback {
    tap: Tap,
    transport: Arc<Transport>,
    packets: Consumer<Packet>,
    /// The samples of the ring's first packet that have been played.
    played: usize,
    device_channels: usize,
    gain: f32,
    gain_step: f32,
}

impl Playback {
    pub(super) fn new(
        tap: Tap,
        transport: Arc<Transport>,
        packets: Consumer<Packet>,
        sample_rate_hz: u32,
        device_channels: usize,
    ) -> Self {
        let gain_step = 1.0 / (FADE_S * sample_rate_hz as f32);
        let device_channels = device_channels.max(1);
        Self { tap, transport, packets, played: 0, device_channels, gain: 0.0, gain_step }
    }

    pub(super) fn process<T: Sample + FromSample<f32>>(&mut self, mut interleaved: &mut [T]) {
        interleaved.fill(T::EQUILIBRIUM);
        if !self.tap.begin_callback() {
            return;
        }
        let (epoch, _) = self.transport.latest_seek();
        while interleaved.len() >= self.device_channels {
            let Ok(packet) = self.packets.peek() else { break };
            // The feeder may already know of a later seek than this callback does.
            let current = packet.epoch >= epoch;
            let wanted = current && self.transport.is_playing();
            if !wanted && self.gain == 0.0 {
                if current {
                    break;
                }
                self.next_packet();
                continue;
            }

            let frames = interleaved.len() / self.device_channels;
            let run = self.played..PACKET_SAMPLES.min(self.played + frames);
            let (left, right) = (&packet.sides[0][run.clone()], &packet.sides[1][run.clone()]);
            let (out, rest) = interleaved.split_at_mut(run.len() * self.device_channels);
            let step = if wanted { self.gain_step } else { -self.gain_step };
            for (frame, sides) in out.chunks_mut(self.device_channels).zip(left.iter().zip(right)) {
                self.gain = (self.gain + step).clamp(0.0, 1.0);
                write_frame(frame, self.gain * sides.0, self.gain * sides.1);
            }
            self.tap.process(left, right);
            (interleaved, self.played) = (rest, run.end);
            if current {
                self.transport.position_s.store(packet.position_s, Relaxed);
                self.transport.heard_epoch.store(packet.epoch, Release);
            }
            if self.played == PACKET_SAMPLES {
                if packet.last && current {
                    self.transport.ended.store(true, Relaxed);
                    self.transport.playing.store(false, Relaxed);
                    self.gain = 0.0;
                }
                self.next_packet();
            }
        }
        if !self.transport.is_playing() {
            self.tap.release_notes();
        }
    }

    fn next_packet(&mut self) {
        let _ = self.packets.pop();
        self.played = 0;
    }
}

fn write_frame<T: Sample + FromSample<f32>>(frame: &mut [T], left: f32, right: f32) {
    // Float files may pass full scale, and 24-bit formats would wrap around at 1.
    let convert = |sample: f32| T::from_sample(sample.clamp(-1.0, 1.0 - f32::EPSILON));
    match frame {
        [mono] => *mono = convert(0.5 * (left + right)),
        [first, second, ..] => (*first, *second) = (convert(left), convert(right)),
        [] => {}
    }
}
