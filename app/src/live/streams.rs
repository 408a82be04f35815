//! Runs the audio callbacks: on a device, or by the clock where there is none.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use anyhow::{Result, bail};
use cpal::traits::{DeviceTrait, StreamTrait};
use cpal::{Device, ErrorKind, SampleFormat, SupportedStreamConfig};

use super::capture::Capture;
use super::playback::Playback;

pub(super) const CLOCK_RATE_HZ: u32 = 48_000;
const CLOCK_TICK: Duration = Duration::from_millis(5);
/// After a longer stall, such as sleep, the clock does not try to catch up.
const CLOCK_MAX_STEP_S: f64 = 0.25;
const OPEN_TIMEOUT: Option<Duration> = Some(Duration::from_secs(10));

/// Calls `$build::<T>` for the sample type of a format.
macro_rules! for_sample_type {
    ($format:expr, $build:ident $arguments:tt) => {
        match $format {
            SampleFormat::F32 => $build::<f32> $arguments,
            SampleFormat::F64 => $build::<f64> $arguments,
            SampleFormat::I8 => $build::<i8> $arguments,
            SampleFormat::I16 => $build::<i16> $arguments,
            SampleFormat::I24 => $build::<cpal::I24> $arguments,
            SampleFormat::I32 => $build::<i32> $arguments,
            SampleFormat::U8 => $build::<u8> $arguments,
            SampleFormat::U16 => $build::<u16> $arguments,
            SampleFormat::U24 => $build::<cpal::U24> $arguments,
            SampleFormat::U32 => $build::<u32> $arguments,
            other => bail!("its sample format, {other}, is not supported"),
        }
    };
}

/// Built at rest. The callback ends when it is dropped.
pub(super) enum Stream {
    Device { stream: cpal::Stream, failed: Arc<AtomicBool> },
    Clock(Clock),
}

impl Stream {
    pub(super) fn input(
        device: &Device,
        config: &SupportedStreamConfig,
        capture: Capture,
    ) -> Result<Self> {
        for_sample_type!(config.sample_format(), build_input(device, config, capture))
    }

    pub(super) fn output(
        device: &Device,
        config: &SupportedStreamConfig,
        playback: Playback,
    ) -> Result<Self> {
        for_sample_type!(config.sample_format(), build_output(device, config, playback))
    }

    /// For a mono `playback` at [`CLOCK_RATE_HZ`].
    pub(super) fn clock(playback: Playback) -> Self {
        Self::Clock(Clock {
            playback: Some(Box::new(playback)),
            stop: Arc::default(),
            thread: None,
        })
    }

    pub(super) fn start(&mut self) -> Result<()> {
        match self {
            Self::Device { stream, .. } => stream.play()?,
            Self::Clock(clock) => clock.start(),
        }
        Ok(())
    }

    /// Whether the driver has said that the stream cannot go on.
    pub(super) fn has_failed(&self) -> bool {
        matches!(self, Self::Device { failed, .. } if failed.load(Relaxed))
    }
}

fn build_input<T: cpal::SizedSample>(
    device: &Device,
    config: &SupportedStreamConfig,
    mut capture: Capture,
) -> Result<Stream>
where
    f32: cpal::FromSample<T>,
{
    let (failed, on_error) = failure_flag();
    let on_data = move |samples: &[T], _: &_| capture.process(samples);
    let stream = device.build_input_stream(config.config(), on_data, on_error, OPEN_TIMEOUT)?;
    Ok(Stream::Device { stream, failed })
}

fn build_output<T: cpal::SizedSample + cpal::FromSample<f32>>(
    device: &Device,
    config: &SupportedStreamConfig,
    mut playback: Playback,
) -> Result<Stream> {
    let (failed, on_error) = failure_flag();
    let on_data = move |samples: &mut [T], _: &_| playback.process(samples);
    let stream = device.build_output_stream(config.config(), on_data, on_error, OPEN_TIMEOUT)?;
    Ok(Stream::Device { stream, failed })
}

/// Other errors may pass. If they do not, the engine sees that the callbacks have stopped.
fn failure_flag() -> (Arc<AtomicBool>, impl FnMut(cpal::Error) + Send + 'static) {
    let failed = Arc::<AtomicBool>::default();
    (failed.clone(), move |error: cpal::Error| {
        if matches!(error.kind(), ErrorKind::DeviceNotAvailable | ErrorKind::StreamInvalidated) {
            failed.store(true, Relaxed);
        }
    })
}

pub(super) struct Clock {
    playback: Option<Box<Playback>>,
    stop: Arc<AtomicBool>,
    thread: Option<JoinHandle<()>>,
}

impl Clock {
    fn start(&mut self) {
        let (Some(mut playback), stop) = (self.playback.take(), self.stop.clone()) else { return };
        self.thread = Some(std::thread::spawn(move || {
            let rate_hz = f64::from(CLOCK_RATE_HZ);
            let mut unheard = vec![0.0_f32; (CLOCK_MAX_STEP_S * rate_hz) as usize];
            let (start, mut done_samples) = (Instant::now(), 0);
            while !stop.load(Relaxed) {
                std::thread::sleep(CLOCK_TICK);
                let due_samples = (start.elapsed().as_secs_f64() * rate_hz) as u64;
                let len = unheard.len().min((due_samples - done_samples) as usize);
                playback.process(&mut unheard[..len]);
                done_samples = due_samples;
            }
        }));
    }
}

impl Drop for Clock {
    fn drop(&mut self) {
        self.stop.store(true, Relaxed);
        if let Some(thread) = self.thread.take() {
            let _ = thread.join();
        }
    }
}
