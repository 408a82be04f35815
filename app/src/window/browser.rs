//! Chooses an audio file. It is drawn in the window, so it needs no desktop service.

use std::path::{Path, PathBuf};

use directories::UserDirs;
use egui::{
    Align, Button, Context, Id, Key, Layout, Modal, RichText, ScrollArea, TextEdit, Ui, vec2,
};

const AUDIO_EXTENSIONS: &[&str] = &[
    "aac", "aif", "aifc", "aiff", "bwf", "caf", "flac", "m4a", "m4b", "mka", "mkv", "mov", "mp2",
    "mp3", "mp4", "oga", "ogg", "rf64", "wav", "wave",
];
const LARGEST: [f32; 2] = [560.0, 440.0];
const MARGIN: f32 = 40.0;

pub(super) enum Outcome {
    Chosen(PathBuf),
    Cancelled,
}

struct Entry {
    name: String,
    path: PathBuf,
    is_folder: bool,
}

pub(super) struct Browser {
    folder: PathBuf,
    /// The path in the text field.
    typed: String,
    entries: Result<Vec<Entry>, String>,
    all_files: bool,
    places: Vec<(&'static str, PathBuf)>,
}

impl Browser {
    pub(super) fn new(remembered: Option<&Path>) -> Self {
        let mut places = Vec::new();
        if let Some(dirs) = UserDirs::new() {
            let named = [
                ("Home", Some(dirs.home_dir())),
                ("Music", dirs.audio_dir()),
                ("Downloads", dirs.download_dir()),
            ];
            places.extend(named.into_iter().filter_map(|(name, path)| Some((name, path?.into()))));
        }
        let start = (remembered.filter(|folder| folder.is_dir()).map(Path::to_owned))
            .or_else(|| places.first().map(|(_, home): &(_, PathBuf)| home.clone()))
            .unwrap_or_else(|| ".".into());
        let (folder, typed, entries) = (PathBuf::new(), String::new(), Ok(Vec::new()));
        let mut browser = Self { folder, typed, entries, all_files: false, places };
        browser.enter(start);
        browser
    }

    pub(super) fn show(&mut self, ctx: &Context) -> Option<Outcome> {
        let size = (ctx.content_rect().size() - vec2(MARGIN, MARGIN)).min(LARGEST.into());
        let mut cancelled = false;
        let modal = Modal::new(Id::unique("browser")).show(ctx, |ui| {
            ui.set_width(size.x);
            let row = ui.spacing().interact_size.y + ui.spacing().item_spacing.y;
            let typed = ui.horizontal(|ui| self.path_row(ui)).inner;
            let listed = self.list(ui, size.y - 2.0 * row);
            let place = ui.horizontal(|ui| self.foot_row(ui, &mut cancelled)).inner;
            typed.or(listed).or(place)
        });
        if cancelled || modal.should_close() {
            return Some(Outcome::Cancelled);
        }
        let path = modal.inner?;
        if path.is_dir() {
            self.enter(path);
            return None;
        }
        Some(Outcome::Chosen(path))
    }

    fn path_row(&mut self, ui: &mut Ui) -> Option<PathBuf> {
        let up = ui.add_enabled(self.folder.parent().is_some(), Button::new("Up")).clicked();
        let field = ui.add(TextEdit::singleline(&mut self.typed).desired_width(f32::INFINITY));
        if field.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter)) {
            // File managers put quotes around a copied path.
            let typed = Path::new(self.typed.trim().trim_matches(['"', '\'']));
            return Some(match (typed.strip_prefix("~"), self.places.first()) {
                (Ok(rest), Some((_, home))) => home.join(rest),
                _ => self.folder.join(typed),
            });
        }
        if ui.memory(|memory| memory.focused().is_none()) {
            field.request_focus();
        }
        self.folder.parent().filter(|_| up).map(Path::to_owned)
    }

    fn list(&self, ui: &mut Ui, height: f32) -> Option<PathBuf> {
        let entries = self.entries.as_deref().unwrap_or_default();
        let area = ScrollArea::vertical().id_salt(&self.folder).auto_shrink(false);
        let area = area.max_height(height).min_scrolled_height(height);
        let mut chosen = None;
        // No gap between the rows, where a click would be lost.
        let gap = std::mem::take(&mut ui.spacing_mut().item_spacing.y);
        area.show_rows(ui, ui.spacing().interact_size.y, entries.len(), |ui, rows| {
            if entries.is_empty() {
                let reason = self.entries.as_ref().err().map_or("No audio files here.", |it| it);
                ui.label(RichText::new(reason).weak());
            }
            ui.with_layout(Layout::top_down_justified(Align::LEFT), |ui| {
                for entry in &entries[rows] {
                    let text = match entry.is_folder {
                        true => RichText::new(format!("{}/", entry.name)).weak(),
                        false => RichText::new(&entry.name),
                    };
                    if ui.add(Button::selectable(false, text).truncate()).clicked() {
                        chosen = Some(entry.path.clone());
                    }
                }
            });
        });
        ui.spacing_mut().item_spacing.y = gap;
        ui.add_space(gap);
        chosen
    }

    fn foot_row(&mut self, ui: &mut Ui, cancelled: &mut bool) -> Option<PathBuf> {
        let mut chosen = None;
        for (name, path) in &self.places {
            if ui.button(*name).clicked() {
                chosen = Some(path.clone());
            }
        }
        if ui.checkbox(&mut self.all_files, "All files").changed() {
            chosen = Some(self.folder.clone());
        }
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            *cancelled = ui.button("Cancel").clicked();
        });
        chosen
    }

    fn enter(&mut self, folder: PathBuf) {
        self.folder = std::path::absolute(&folder).unwrap_or(folder);
        self.typed = self.folder.join("").display().to_string();
        let listing = std::fs::read_dir(&self.folder);
        self.entries = listing.map_err(|error| format!("Cannot list it: {error}")).map(|listing| {
            let entries = listing.flatten().map(|entry| Entry {
                name: entry.file_name().to_string_lossy().into_owned(),
                is_folder: entry.path().is_dir(),
                path: entry.path(),
            });
            let mut entries: Vec<_> = entries
                .filter(|entry| !entry.name.starts_with('.'))
                .filter(|entry| entry.is_folder || self.all_files || is_audio(&entry.path))
                .collect();
            entries.sort_by_cached_key(|entry| (!entry.is_folder, entry.name.to_lowercase()));
            entries
        });
    }
}

fn is_audio(path: &Path) -> bool {
    let extension = path.extension().unwrap_or_default();
    AUDIO_EXTENSIONS.iter().any(|known| extension.eq_ignore_ascii_case(known))
}
