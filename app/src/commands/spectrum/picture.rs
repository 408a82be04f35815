//! The spectrogram as a PNG, with its axes and colour scale.

use anyhow::Result;
use egui::Align2;
use pitchfall::transform::{Axis, Spectrogram};
use pitchfall::{Setting, Settings};

use super::canvas::{Canvas, Rgb};
use super::shrink::Shrinker;
use super::{analyse, ticks};
use crate::job::Job;

const SIZES: [[u32; 2]; 2] = [[480, 300], [3840, 2160]];
const BACKGROUND: Rgb = [19, 21, 27];
const TEXT: Rgb = [236, 239, 245];
const DIM: Rgb = [190, 196, 210];
const RULE: Rgb = [110, 117, 134];
// The margins around the plot, and the colour scale within the right one.
const LEFT: usize = 70;
const RIGHT: usize = 128;
const TOP: usize = 78;
const BOTTOM: usize = 54;
const SCALE_GAP: usize = 58;
const SCALE_WIDTH: usize = 16;
const TICK: usize = 5;
const FONT_SIZE: f32 = 14.0;
/// The least distances from one label to the next.
const ROW_SPACING: usize = 40;
const COLUMN_SPACING: usize = 80;

/// The flags that shape the picture alone.
#[derive(Debug, clap::Args)]
#[command(next_help_heading = "PNG")]
pub(super) struct Look {
    /// The picture's size in pixels, from 480x300 to 3840x2160
    #[arg(long, value_name = "WxH", default_value = "1600x900")]
    #[arg(value_parser = |text: &str| crate::flags::parse_size(text, SIZES))]
    size: [u32; 2],
    /// The span of the colour scale, from 10 to 180 dB
    #[arg(long, value_name = "N", default_value_t = 70)]
    #[arg(value_parser = clap::value_parser!(u8).range(10..=180))]
    range_db: u8,
    /// The top of the colour scale [default: the highest level, rounded up to 5 dB]
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    #[arg(value_parser = clap::value_parser!(i16).range(-170..=120))]
    top_db: Option<i16>,
}

pub(super) fn write(job: &Job<'_>, settings: &Settings, look: &Look) -> Result<()> {
    let settings = settings.with(Setting::RowPeaks, true)?;
    let input = job.open()?;
    let rate_hz = f64::from(input.sample_rate_hz());
    let spectrogram = Spectrogram::aligned(input.sample_rate_hz(), &settings)?;
    let mut output = job.output()?;
    let (axis, hop_s) = (spectrogram.axis(), f64::from(spectrogram.hop_samples()) / rate_hz);
    let caption = caption(&spectrogram, &settings);

    let size = look.size.map(|side| side as usize);
    let [width, height] = [size[0] - LEFT - RIGHT, size[1] - TOP - BOTTOM];
    let mut shrinker = Shrinker::new(axis.rows(), [width, height]);
    analyse(input, spectrogram, |column| {
        shrinker.push(column.levels_db());
        Ok(())
    })?;
    let levels = shrinker.finish();
    let range_db = f32::from(look.range_db);
    // Silence is to look dark, though it is the loudest thing there.
    let loudest_db = (5.0 * (levels.peak_db() / 5.0).ceil()).max(range_db - 180.0);
    let floor_db = look.top_db.map_or(loudest_db, f32::from) - range_db;

    let mut figure = Figure { canvas: Canvas::new(size, BACKGROUND), width, height };
    let colours: [Rgb; 256] =
        std::array::from_fn(|it| colorous::MAGMA.eval_rational(it, 256).into_array());
    let colour = |share: f32| colours[usize::from((share * 255.0).round() as u8)];
    let plot = |x, y| colour((levels.at(x, height - 1 - y) - floor_db) / range_db);
    figure.framed(LEFT, width, plot);
    figure.framed(LEFT + width + SCALE_GAP, SCALE_WIDTH, |_, y| {
        colour(1.0 - y as f32 / (height - 1) as f32)
    });
    figure.canvas.text([LEFT, 10], Align2::LEFT_TOP, &job.input_name(), 18.0, TEXT);
    figure.canvas.text([LEFT, 35], Align2::LEFT_TOP, &caption, FONT_SIZE, DIM);
    figure.time_axis(levels.columns.max(1) as f64 * hop_s, hop_s);
    figure.frequency_axes(axis, settings.get(Setting::A4));
    figure.level_axis(floor_db.into(), range_db.into());
    figure.canvas.write_png(&mut output)?;
    output.finish()
}

fn caption(spectrogram: &Spectrogram, settings: &Settings) -> String {
    let in_force = spectrogram.in_force();
    let transform = Setting::Transform.info().format(settings.get(Setting::Transform));
    let window = if in_force.q.is_some() { "longest window" } else { "window" };
    let parts = [
        Some(transform),
        in_force.q.map(|q| format!("Q {}", (q * 10.0).round() / 10.0)),
        spectrogram.axis().bins_per_octave().map(|bins| format!("{bins} bins per octave")),
        Some(format!("{window} {:.0} ms", in_force.longest_window_ms)),
    ];
    parts.into_iter().flatten().collect::<Vec<_>>().join(", ")
}

struct Figure {
    canvas: Canvas,
    /// The plot's size.
    width: usize,
    height: usize,
}

impl Figure {
    fn framed(&mut self, left: usize, width: usize, colour: impl Fn(usize, usize) -> Rgb) {
        self.canvas.fill([left - 1, TOP - 1], [width + 2, self.height + 2], |_, _| RULE);
        self.canvas.fill([left, TOP], [width, self.height], colour);
    }

    fn label(&mut self, at: [usize; 2], anchor: Align2, text: &str) {
        self.canvas.text(at, anchor, text, FONT_SIZE, DIM);
    }

    /// A column is centred on its time, so time 0 lies half a hop from the edge.
    fn time_axis(&mut self, span_s: f64, hop_s: f64) {
        let bottom = TOP + self.height;
        let (ticks, unit) = ticks::time(span_s - 0.5 * hop_s, self.width / COLUMN_SPACING);
        for (time_s, text) in ticks {
            let x = LEFT + pixel((time_s + 0.5 * hop_s) / span_s, self.width);
            self.canvas.fill([x, bottom + 1], [1, TICK], |_, _| RULE);
            self.label([x, bottom + TICK + 3], Align2::CENTER_TOP, &text);
        }
        self.label(
            [LEFT + self.width / 2, bottom + 30],
            Align2::CENTER_TOP,
            &format!("Time ({unit})"),
        );
    }

    fn frequency_axes(&mut self, axis: Axis, a4_hz: f32) {
        let rows = axis.rows() as f64;
        let (low_hz, high_hz) = (axis.hz(-0.5).max(0.0), axis.hz(rows - 0.5));
        let (room, right) = (self.height / ROW_SPACING, LEFT + self.width);
        let share = |hz| (axis.row_at(hz) + 0.5) / rows;
        let ticks = if axis.bins_per_octave().is_some() {
            for (hz, name) in ticks::notes(low_hz, high_hz, a4_hz, room) {
                self.right_tick(right, share(hz), &name);
            }
            self.label([right + TICK + 4, TOP - 10], Align2::LEFT_BOTTOM, "Note");
            ticks::logarithmic(low_hz, high_hz, room)
        } else {
            ticks::linear(low_hz, high_hz, room)
        };
        for (hz, text) in ticks {
            let y = self.y(share(hz));
            self.canvas.fill([LEFT - 1 - TICK, y], [TICK, 1], |_, _| RULE);
            self.label([LEFT - TICK - 5, y], Align2::RIGHT_CENTER, &text);
        }
        self.label([LEFT - TICK - 5, TOP - 10], Align2::RIGHT_BOTTOM, "Hz");
    }

    fn level_axis(&mut self, floor_db: f64, range_db: f64) {
        let left = LEFT + self.width + SCALE_GAP;
        for (level_db, text) in
            ticks::linear(floor_db, floor_db + range_db, self.height / ROW_SPACING)
        {
            self.right_tick(left + SCALE_WIDTH, (level_db - floor_db) / range_db, &text);
        }
        self.label([left, TOP - 10], Align2::LEFT_BOTTOM, "dBFS");
    }

    fn right_tick(&mut self, edge: usize, share: f64, text: &str) {
        let y = self.y(share);
        self.canvas.fill([edge + 1, y], [TICK, 1], |_, _| RULE);
        self.label([edge + TICK + 4, y], Align2::LEFT_CENTER, text);
    }

    fn y(&self, share: f64) -> usize {
        TOP + self.height - 1 - pixel(share, self.height)
    }
}

fn pixel(share: f64, pixels: usize) -> usize {
    ((share * pixels as f64) as usize).min(pixels - 1)
}
