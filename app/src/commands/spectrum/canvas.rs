//! An RGB image with boxes and text. The text is set by egui, in its built-in font.

use std::io::Write;

use anyhow::Result;
use egui::epaint::Primitive;
use egui::{Align2, Color32, ColorImage, Context, FontId, ImageData, Pos2, RawInput, Rect, vec2};

pub(super) type Rgb = [u8; 3];

/// Far more than the glyphs of one picture need, so the font's texture never has to start over.
const MAX_TEXTURE_SIDE: usize = 2048;

struct Label {
    at: Pos2,
    anchor: Align2,
    text: String,
    size: f32,
    colour: Rgb,
}

pub(super) struct Canvas {
    size: [usize; 2],
    pixels: Vec<Rgb>,
    labels: Vec<Label>,
}

impl Canvas {
    pub(super) fn new(size: [usize; 2], colour: Rgb) -> Self {
        Self { size, pixels: vec![colour; size[0] * size[1]], labels: Vec::new() }
    }

    /// Paints a box; `colour` gets each pixel's offset from its top left corner.
    pub(super) fn fill(
        &mut self,
        at: [usize; 2],
        size: [usize; 2],
        colour: impl Fn(usize, usize) -> Rgb,
    ) {
        for y in 0..size[1] {
            let row = &mut self.pixels[(at[1] + y) * self.size[0] + at[0]..][..size[0]];
            row.iter_mut().enumerate().for_each(|(x, pixel)| *pixel = colour(x, y));
        }
    }

    pub(super) fn text(
        &mut self,
        at: [usize; 2],
        anchor: Align2,
        text: &str,
        size: f32,
        colour: Rgb,
    ) {
        let at = Pos2::new(at[0] as f32, at[1] as f32);
        self.labels.push(Label { at, anchor, text: text.to_owned(), size, colour });
    }

    pub(super) fn write_png(mut self, output: impl Write) -> Result<()> {
        self.draw_labels();
        let mut encoder = png::Encoder::new(output, self.size[0] as u32, self.size[1] as u32);
        encoder.set_color(png::ColorType::Rgb);
        // Through `io::Error`, so that a closed pipe is still known for one.
        let as_io = |error| match error {
            png::EncodingError::IoError(error) => error,
            other => std::io::Error::other(other),
        };
        let mut writer = encoder.write_header().map_err(as_io)?;
        writer.write_image_data(self.pixels.as_flattened()).map_err(as_io)?;
        Ok(writer.finish().map_err(as_io)?)
    }

    fn draw_labels(&mut self) {
        let screen =
            Rect::from_min_size(Pos2::ZERO, vec2(self.size[0] as f32, self.size[1] as f32));
        let input = RawInput {
            screen_rect: Some(screen),
            max_texture_side: Some(MAX_TEXTURE_SIDE),
            ..Default::default()
        };
        let ctx = Context::default();
        let mut output = ctx.run_ui(input, |ui| {
            for Label { at, anchor, text, size, colour: [r, g, b] } in &self.labels {
                let (font, colour) = (FontId::proportional(*size), Color32::from_rgb(*r, *g, *b));
                ui.painter().text(*at, *anchor, text, font, colour);
            }
        });
        // A new context has one texture, its font's, and sends it whole.
        let changes = output.textures_delta.set.drain().flat_map(|(_, changes)| changes);
        let Some(change) = changes.filter(|change| change.pos.is_none()).last() else { return };
        let ImageData::Color(font) = change.image;
        for clipped in ctx.tessellate(output.shapes, 1.0) {
            let Primitive::Mesh(mesh) = clipped.primitive else { continue };
            for [first, _, _, last] in mesh.vertices.as_chunks().0 {
                let texel =
                    (first.uv.to_vec2() * vec2(font.width() as f32, font.height() as f32)).round();
                let place = Rect::from_min_max(first.pos.round(), last.pos.round());
                self.draw_glyph(&font, [texel.x as usize, texel.y as usize], place, first.color);
            }
        }
    }

    fn draw_glyph(&mut self, font: &ColorImage, texel: [usize; 2], place: Rect, colour: Color32) {
        for (row, y) in (place.top() as isize..place.bottom() as isize).enumerate() {
            for (column, x) in (place.left() as isize..place.right() as isize).enumerate() {
                let (x, y) = (x as usize, y as usize);
                let ink = font.pixels.get((texel[1] + row) * font.width() + texel[0] + column);
                let Some(ink) = ink.filter(|_| x < self.size[0] && y < self.size[1]) else {
                    continue;
                };
                let pixel = &mut self.pixels[y * self.size[0] + x];
                for (under, over) in pixel.iter_mut().zip(colour.to_array()) {
                    let cover = f32::from(ink.a()) / 255.0;
                    *under = egui::lerp(f32::from(*under)..=f32::from(over), cover).round() as u8;
                }
            }
        }
    }
}
