//! The callback of an input device. It has no output, so it cannot feed back.

use cpal::{FromSample, Sample};

use super::tap::Tap;

const RUN_SAMPLES: usize = 256;

pub(super) struct Capture {
    tap: Tap,
    device_channels: usize,
    /// The device's channels that are analysed as left and right, counted from 0.
    picked: [usize; 2],
}

impl Capture {
    pub(super) fn new(tap: Tap, device_channels: usize, picked: [usize; 2]) -> Self {
        let device_channels = device_channels.max(1);
        Self { tap, device_channels, picked: picked.map(|index| index.min(device_channels - 1)) }
    }

    pub(super) fn process<T: Sample>(&mut self, interleaved: &[T])
    where
        f32: FromSample<T>,
    {
        if !self.tap.begin_callback() {
            return;
        }
        let mut sides = [[0.0; RUN_SAMPLES]; 2];
        for run in interleaved.chunks(RUN_SAMPLES * self.device_channels) {
            for (side, channel) in sides.iter_mut().zip(self.picked) {
                for (sample, frame) in side.iter_mut().zip(run.chunks_exact(self.device_channels)) {
                    *sample = f32::from_sample(frame[channel]);
                }
            }
            let len = run.len() / self.device_channels;
            self.tap.process(&sides[0][..len], &sides[1][..len]);
        }
    }
}
