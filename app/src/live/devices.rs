//! Finds audio devices, and the configuration to open them with.

use std::fmt;

use anyhow::{Context, Result};
use cpal::traits::{DeviceTrait, HostTrait};
use cpal::{Device, DeviceDirection, DeviceId, Host, SupportedStreamConfig};
use serde::{Deserialize, Serialize};

/// Virtual devices claim any number.
const MAX_CHANNELS: u16 = 64;

/// An input device as it is listed and remembered.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct DeviceName {
    pub(crate) id: String,
    pub(crate) name: String,
}

/// The channels that are analysed as left and right, counted from 1. They are equal for mono.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Channels(pub(crate) u16, pub(crate) u16);

impl Default for Channels {
    fn default() -> Self {
        Self(1, 2)
    }
}

impl Channels {
    pub(super) fn highest(self) -> u16 {
        self.0.max(self.1)
    }

    pub(super) fn indices(self) -> [usize; 2] {
        [self.0, self.1].map(|channel| usize::from(channel.saturating_sub(1)))
    }
}

impl fmt::Display for Channels {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.0 == self.1 { write!(f, "{}", self.0) } else { write!(f, "{}+{}", self.0, self.1) }
    }
}

/// Keeps this thread's ALSA diagnostics, a dozen lines for each missing device, off the terminal.
/// They collect in a buffer until the next call.
pub(super) fn hush_alsa() {
    #[cfg(target_os = "linux")]
    let _ = alsa::Output::local_error_handler();
}

/// The system's own host first, then the others, such as JACK.
fn hosts() -> impl Iterator<Item = Host> {
    hush_alsa();
    let default = cpal::default_host();
    let default_id = default.id();
    let others = cpal::available_hosts().into_iter().filter(move |&id| id != default_id);
    std::iter::once(default).chain(others.filter_map(|id| cpal::host_from_id(id).ok()))
}

pub(super) fn default_inputs() -> impl Iterator<Item = Device> {
    hosts().filter_map(|host| host.default_input_device())
}

pub(super) fn default_outputs() -> impl Iterator<Item = Device> {
    hosts().filter_map(|host| host.default_output_device())
}

/// The inputs that can be opened now. Asking the drivers may take seconds.
pub(crate) fn input_devices() -> Vec<DeviceName> {
    let devices = hosts().filter_map(|host| host.input_devices().ok()).flatten();
    devices
        .filter_map(|device| Some((device.id().ok()?, device)))
        // JACK's output claims to have inputs too.
        .filter(|(_, device)| {
            device.description().is_ok_and(|it| it.direction() != DeviceDirection::Output)
        })
        // ALSA's `null` delivers silence as fast as it is read.
        .filter(|(id, device)| id.id() != "null" && device.default_input_config().is_ok())
        .map(|(id, device)| DeviceName { id: id.to_string(), name: name(&device) })
        .collect()
}

pub(super) fn find(wanted: &DeviceName) -> Result<Device> {
    hush_alsa();
    let find = |id: DeviceId| cpal::host_from_id(id.host()).ok()?.device_by_id(&id);
    wanted.id.parse().ok().and_then(find).context("it is not connected")
}

pub(super) fn name(device: &Device) -> String {
    device.description().map_or_else(|_| "Unnamed device".to_owned(), |it| it.name().to_owned())
}

/// The default configuration, widened if need be to reach `channels`, and how many channels the
/// device has at most.
pub(super) fn input_config(
    device: &Device,
    channels: Channels,
) -> Result<(SupportedStreamConfig, u16)> {
    let default = device.default_input_config()?;
    let alike: Vec<_> = (device.supported_input_configs().into_iter().flatten())
        .filter(|range| range.sample_format() == default.sample_format())
        .filter_map(|range| range.try_with_sample_rate(default.sample_rate()))
        .filter(|config| config.channels() <= MAX_CHANNELS)
        .collect();
    let most = alike.iter().map(SupportedStreamConfig::channels).fold(default.channels(), u16::max);
    let wide_enough = |config: &SupportedStreamConfig| config.channels() >= channels.highest();
    let wider = alike.into_iter().filter(wide_enough).min_by_key(SupportedStreamConfig::channels);
    Ok((wider.filter(|_| !wide_enough(&default)).unwrap_or(default), most))
}
