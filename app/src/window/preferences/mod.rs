//! What the window remembers, and its file.

#[cfg(test)]
mod tests;

use std::fs;
use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use pitchfall::settings::Kind;
use pitchfall::{Setting, Settings};
use pitchfall_editor::{DEFAULT_SIZE, ViewState};
use serde::de::DeserializeOwned;
use serde_json::{Map, Value, json};

use crate::live::{Channels, DeviceName, MidiPort};
use crate::output::Staged;

/// The format that this release writes. A field keeps its name and meaning for good.
const VERSION: u64 = 1;
const FILE_NAME: &str = "settings.json";

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Preferences {
    pub(super) settings: Settings,
    pub(super) view: ViewState,
    /// In the system's points, whatever the interface scale.
    pub(super) window_size: [f32; 2],
    /// `None` for the default input.
    pub(super) input_device: Option<DeviceName>,
    pub(super) input_channels: Channels,
    pub(super) midi_port: MidiPort,
    pub(super) looping: bool,
    /// Where the file browser opens.
    pub(super) folder: Option<String>,
}

impl Default for Preferences {
    fn default() -> Self {
        Self {
            settings: Settings::default(),
            view: ViewState::default(),
            window_size: DEFAULT_SIZE,
            input_device: None,
            input_channels: Channels::default(),
            midi_port: None,
            looping: false,
            folder: None,
        }
    }
}

impl Preferences {
    fn to_json(&self) -> Value {
        let live = Setting::ALL.iter().filter(|setting| setting.info().live);
        let settings = live.map(|&setting| {
            let value = self.settings.get(setting);
            let value = match setting.info().kind {
                Kind::Choice(choices) => json!(choices[value as usize].id),
                Kind::Switch => json!(value != 0.0),
                // Through text, so that 0.0054 does not become 0.005400000140070915.
                _ => value.to_string().parse().unwrap_or_default(),
            };
            (setting.info().id.to_owned(), value)
        });
        json!({
            "version": VERSION,
            "settings": settings.collect::<Map<_, _>>(),
            "view": self.view,
            "window_size": self.window_size,
            "input_device": self.input_device,
            "input_channels": self.input_channels,
            "midi_port": self.midi_port,
            "loop": self.looping,
            "folder": self.folder,
        })
    }

    /// Takes every field that makes sense, and says what was wrong with the others.
    fn read_json(&mut self, fields: &Map<String, Value>) -> Vec<String> {
        fn take<T: DeserializeOwned>(
            fields: &Map<String, Value>,
            name: &str,
            into: &mut T,
        ) -> Option<String> {
            let value = T::deserialize(fields.get(name)?);
            value.map(|value| *into = value).err().map(|error| format!("{name}: {error}"))
        }
        let mut settings = Map::new();
        let faults = [
            take(fields, "settings", &mut settings),
            take(fields, "view", &mut self.view),
            take(fields, "window_size", &mut self.window_size),
            take(fields, "input_device", &mut self.input_device),
            take(fields, "input_channels", &mut self.input_channels),
            take(fields, "midi_port", &mut self.midi_port),
            take(fields, "loop", &mut self.looping),
            take(fields, "folder", &mut self.folder),
        ];
        let mut faults: Vec<_> = faults.into_iter().flatten().collect();
        for (id, value) in &settings {
            let Some(setting) = Setting::from_id(id) else { continue };
            let text = value.as_str().map_or_else(|| value.to_string(), str::to_owned);
            match setting.info().parse(&text) {
                Ok(value) => self.settings.set(setting, value),
                Err(error) => faults.push(error.to_string()),
            }
        }
        faults
    }
}

/// The settings file.
pub(super) struct Store {
    /// `None` where writing would destroy something that could not be read.
    path: Option<PathBuf>,
}

impl Store {
    /// Reads the file in `folder`, or in the system's place for settings. The text is for the user.
    pub(super) fn open(folder: Option<&Path>) -> (Self, Preferences, Option<String>) {
        let mut preferences = Preferences::default();
        let usual = || directories::ProjectDirs::from("", "", "Pitchfall");
        let folder = folder.map(Path::to_owned).or_else(|| Some(usual()?.config_dir().to_owned()));
        let Some(path) = folder.map(|folder| folder.join(FILE_NAME)) else {
            let message = "Settings will not be saved: there is no home folder.";
            return (Self { path: None }, preferences, Some(message.to_owned()));
        };
        match load(&path, &mut preferences) {
            Ok(message) => (Self { path: Some(path) }, preferences, message),
            Err(error) => {
                let message = format!("Settings will not be saved: {}: {error:#}.", path.display());
                (Self { path: None }, preferences, Some(message))
            }
        }
    }

    pub(super) fn save(&self, preferences: &Preferences) -> Result<()> {
        let Some(path) = &self.path else { return Ok(()) };
        let write = || {
            path.parent().map_or(Ok(()), fs::create_dir_all)?;
            let mut staged = Staged::create(&path.canonicalize().unwrap_or_else(|_| path.clone()))?;
            staged.file().write_all(format!("{:#}\n", preferences.to_json()).as_bytes())?;
            staged.commit()
        };
        write().with_context(|| format!("Cannot save the settings to {}", path.display()))
    }
}

/// Fails if the file must not be replaced.
fn load(path: &Path, preferences: &mut Preferences) -> Result<Option<String>> {
    let bytes = match fs::read(path) {
        Err(error) if error.kind() == ErrorKind::NotFound => return Ok(None),
        outcome => outcome.context("cannot read it")?,
    };
    let faults = match decode(&bytes).and_then(|text| Ok(serde_json::from_str(&text)?)) {
        Ok(fields) => {
            let mut faults = preferences.read_json(&fields);
            match fields.get("version").and_then(Value::as_u64) {
                Some(version) if version > VERSION => bail!("it is from a newer Pitchfall"),
                Some(_) => {}
                None => faults.push("it has no version number".to_owned()),
            }
            faults
        }
        Err(error) => vec![error.to_string()],
    };
    let Some(fault) = faults.first() else { return Ok(None) };
    let names = (1..).map(|count| path.with_file_name(format!("settings.damaged-{count}.json")));
    let mut unused = names.filter(|name| fs::read(name).ok().is_none_or(|kept| kept == bytes));
    let kept = unused.next().expect("the names never end");
    fs::write(&kept, &bytes).with_context(|| format!("it is damaged ({fault})"))?;
    Ok(Some(format!("The settings file is damaged ({fault}). It is kept as {}", kept.display())))
}

/// Editors on Windows add byte-order marks, or save as UTF-16.
fn decode(bytes: &[u8]) -> Result<String> {
    let utf16 = |bytes: &[u8], unit: fn([u8; 2]) -> u16| {
        let units: Vec<_> = bytes.as_chunks().0.iter().copied().map(unit).collect();
        String::from_utf16(&units).context("it is not valid UTF-16")
    };
    match bytes {
        [0xff, 0xfe, rest @ ..] => utf16(rest, u16::from_le_bytes),
        [0xfe, 0xff, rest @ ..] => utf16(rest, u16::from_be_bytes),
        [0xef, 0xbb, 0xbf, rest @ ..] | rest => {
            String::from_utf8(rest.to_vec()).context("it is not UTF-8 text")
        }
    }
}
