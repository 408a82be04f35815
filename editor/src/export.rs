//! Saves the view as PNG and the notes as MIDI, always to a new file.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

use egui::{ColorImage, Context, Pos2, RawInput, Rect, Vec2};

use crate::display::{Display, Layout, Scene};
use crate::history::Notes;
use crate::raster::Rasteriser;
use crate::theme;

/// The folder that the user typed, or `Pitchfall` in their documents or home.
pub(crate) fn folder(typed: &str) -> Result<PathBuf, String> {
    let home = || std::env::home_dir().ok_or("There is no home folder. Type a folder under Save.");
    let typed = Path::new(typed.trim());
    if typed.as_os_str().is_empty() {
        let documents = home()?.join("Documents");
        Ok(if documents.is_dir() { documents } else { home()? }.join("Pitchfall"))
    } else if let Ok(rest) = typed.strip_prefix("~") {
        Ok(home()?.join(rest))
    } else if typed.is_absolute() {
        Ok(typed.to_owned())
    } else {
        // A DAW's working folder could be anywhere.
        Err(format!("Nothing was saved: \"{}\" is not a full path to a folder.", typed.display()))
    }
}

pub(crate) fn save_notes(notes: &Notes, folder: &Path) -> Result<PathBuf, String> {
    let notes = notes.export();
    if notes.is_empty() {
        return Err("There are no notes to save yet.".to_owned());
    }
    save(folder, "mid", |file| file.write_all(&pitchfall::pitch::midi_file(&notes)))
}

/// Saves the displays, without the controls, at `size` points.
pub(crate) fn save_picture(
    scene: &Scene<'_>,
    size: Vec2,
    pixels_per_point: f32,
    folder: &Path,
) -> Result<PathBuf, String> {
    let image = draw(scene, size, pixels_per_point);
    save(folder, "png", |file| {
        let mut encoder = png::Encoder::new(file, image.width() as u32, image.height() as u32);
        encoder.set_color(png::ColorType::Rgb);
        let mut writer = encoder.write_header()?;
        let mut stream = writer.stream_writer_with_size(1 << 16)?;
        for row in image.pixels.chunks(image.width()) {
            let bytes: Vec<_> =
                row.iter().flat_map(|pixel| [pixel[0], pixel[1], pixel[2]]).collect();
            stream.write_all(&bytes)?;
        }
        stream.finish()?;
        Ok(writer.finish()?)
    })
}

fn draw(scene: &Scene<'_>, size: Vec2, pixels_per_point: f32) -> ColorImage {
    let ctx = Context::default();
    theme::install(&ctx);
    let rect = Rect::from_min_size(Pos2::ZERO, size);
    let mut input =
        RawInput { screen_rect: Some(rect), max_texture_side: Some(16_384), ..Default::default() };
    input.viewports.entry(input.viewport_id).or_default().native_pixels_per_point =
        Some(pixels_per_point);

    let mut display = Display::unhurried();
    let layout = Layout::new(rect, pixels_per_point);
    let mut output = ctx.run_ui(input, |ui| display.paint(ui, &layout, scene, None));
    let mut rasteriser = Rasteriser::default();
    rasteriser.update(&mut output.textures_delta);
    rasteriser.draw(&ctx, output.shapes)
}

fn save(
    folder: &Path,
    extension: &str,
    write: impl FnOnce(&mut File) -> io::Result<()>,
) -> Result<PathBuf, String> {
    let refusal = |error: io::Error| format!("Could not save in {}: {error}", folder.display());
    fs::create_dir_all(folder).map_err(refusal)?;
    let mut number = 0;
    let (path, mut file) = loop {
        number += 1;
        let path = folder.join(format!("pitchfall-{number:03}.{extension}"));
        match File::create_new(&path) {
            Err(error) if error.kind() == ErrorKind::AlreadyExists => {}
            created => break (path, created.map_err(refusal)?),
        }
    };
    if let Err(error) = write(&mut file) {
        drop(file);
        // Half a file is of no use, and the first error is the one to report.
        let _ = fs::remove_file(&path);
        return Err(refusal(error));
    }
    Ok(path)
}
