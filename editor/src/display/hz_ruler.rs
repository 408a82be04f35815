//! The frequency labels.

use egui::{Align2, Painter, pos2};

use super::Plot;
use crate::theme;

const SPACING: f32 = 22.0;

pub(super) fn paint(painter: &Painter, plot: &Plot) {
    let rect = painter.clip_rect();
    let room = rect.top() + 19.0..rect.bottom() - 5.0;
    let write = |y: f32, text: String, colour| {
        painter.text(pos2(rect.right() - 6.0, y), Align2::RIGHT_CENTER, text, theme::SMALL, colour);
    };
    write(rect.top() + 6.0, "Hz".to_owned(), theme::FAINT);
    for hz in ticks_hz(plot) {
        let y = plot.y(hz);
        if room.contains(&y) {
            painter.hline(rect.right() - 3.0..=rect.right(), y, (plot.hairline(), theme::FAINT));
            let text = if hz < 1000.0 { format!("{hz}") } else { format!("{}k", hz / 1000.0) };
            write(y, text, theme::DIM);
        }
    }
}

/// The fullest series of round frequencies whose labels keep apart.
fn ticks_hz(plot: &Plot) -> Vec<f32> {
    let [low, high] = plot.scale.range_hz;
    let fits = |below: f32, above: f32| plot.y(below) - plot.y(above) >= SPACING;
    if plot.scale.linear || high / low < 5.0 {
        let step = super::time_ruler::round_steps(1.0).find(|&step| {
            let step = step as f32;
            step >= high / 2.0 || (fits(high - step, high) && step >= high / 200.0)
        });
        let step = step.unwrap_or(1.0) as f32;
        return ((low / step).ceil() as u32..=(high / step) as u32)
            .map(|n| n as f32 * step)
            .collect();
    }
    let series: [&[f32]; 4] = [
        &[1.0, 1.5, 2.0, 3.0, 4.0, 5.0, 6.0, 8.0],
        &[1.0, 2.0, 3.0, 5.0, 7.0],
        &[1.0, 2.0, 5.0],
        &[1.0, 3.0],
    ];
    let roomy = |factors: &&[f32]| factors.windows(2).all(|pair| fits(pair[0], pair[1]));
    let factors = series.into_iter().find(roomy).unwrap_or(&[1.0]);
    let decades = [10.0, 100.0, 1000.0, 10_000.0].into_iter();
    decades.flat_map(|decade| factors.iter().map(move |factor| decade * factor)).collect()
}
