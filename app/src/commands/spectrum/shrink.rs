//! Fits any number of columns into a picture, in bounded memory. Shrinking keeps the peaks, so
//! that a click or a thin partial survives; stretching interpolates.

use pitchfall::transform::FLOOR_DB;

pub(super) struct Shrinker {
    size: [usize; 2],
    /// Each holds the peaks of `stride` columns, at the picture's height.
    strips: Vec<Vec<f32>>,
    stride: u64,
    /// The peaks of the columns since the last strip, for each row.
    peaks_db: Vec<f32>,
    columns: u64,
}

impl Shrinker {
    pub(super) fn new(rows: usize, size: [usize; 2]) -> Self {
        Self { size, strips: Vec::new(), stride: 1, peaks_db: vec![FLOOR_DB; rows], columns: 0 }
    }

    pub(super) fn push(&mut self, levels_db: &[f32]) {
        keep_peaks(&mut self.peaks_db, levels_db);
        self.columns += 1;
        if self.columns.is_multiple_of(self.stride) {
            self.close_strip();
        }
        if self.strips.len() == 2 * self.size[0] {
            let mut strips = std::mem::take(&mut self.strips).into_iter();
            while let (Some(mut first), Some(second)) = (strips.next(), strips.next()) {
                keep_peaks(&mut first, &second);
                self.strips.push(first);
            }
            self.stride *= 2;
        }
    }

    pub(super) fn finish(mut self) -> Levels {
        if !self.columns.is_multiple_of(self.stride) || self.columns == 0 {
            self.close_strip();
        }
        let strips_per_pixel =
            self.columns.max(1) as f64 / self.stride as f64 / self.size[0] as f64;
        Levels { strips: self.strips, strips_per_pixel, columns: self.columns }
    }

    fn close_strip(&mut self) {
        let (rows, height) = (self.peaks_db.len(), self.size[1]);
        let rows_per_pixel = rows as f64 / height as f64;
        let level = |y| pixel(y, rows_per_pixel, rows, |row| self.peaks_db[row]);
        self.strips.push((0..height).map(level).collect());
        self.peaks_db.fill(FLOOR_DB);
    }
}

pub(super) struct Levels {
    strips: Vec<Vec<f32>>,
    strips_per_pixel: f64,
    pub(super) columns: u64,
}

impl Levels {
    /// Counted from the bottom left.
    pub(super) fn at(&self, x: usize, y: usize) -> f32 {
        pixel(x, self.strips_per_pixel, self.strips.len(), |strip| self.strips[strip][y])
    }

    pub(super) fn peak_db(&self) -> f32 {
        self.strips.iter().flatten().copied().fold(FLOOR_DB, f32::max)
    }
}

fn keep_peaks(peaks_db: &mut [f32], levels_db: &[f32]) {
    peaks_db.iter_mut().zip(levels_db).for_each(|(peak, level)| *peak = peak.max(*level));
}

/// A pixel's level, among `cells` of equal width.
fn pixel(index: usize, cells_per_pixel: f64, cells: usize, level: impl Fn(usize) -> f32) -> f32 {
    let edge = |index: usize| ((index as f64 * cells_per_pixel - 0.5).ceil() as usize).min(cells);
    let last = (index + 1) as f64 * cells_per_pixel > cells as f64 - 1.0 && cells_per_pixel >= 1.0;
    let centred_here = edge(index)..if last { cells } else { edge(index + 1) };
    centred_here.map(&level).reduce(f32::max).unwrap_or_else(|| {
        let place = ((index as f64 + 0.5) * cells_per_pixel - 0.5).clamp(0.0, (cells - 1) as f64);
        let (below, above) = (level(place as usize), level(place.ceil() as usize));
        below + (above - below) * place.fract() as f32
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_single_cell_keeps_its_level_and_place_at_any_length() {
        let mut random = fastrand::Rng::with_seed(1);
        for case in 0..200 {
            let (columns, rows) = (random.usize(1..3000), random.usize(1..90));
            let column = if case % 4 == 0 { columns - 1 } else { random.usize(..columns) };
            let row = random.usize(..rows);
            let mut shrinker = Shrinker::new(rows, [50, 30]);
            for index in 0..columns {
                let level = |at| if (index, at) == (column, row) { -3.0 } else { -90.0 };
                shrinker.push(&(0..rows).map(level).collect::<Vec<_>>());
                assert!(shrinker.strips.len() < 100);
            }
            let levels = shrinker.finish();
            let pixels = (0..50).flat_map(|x| (0..30).map(move |y| (x, y)));
            let near = |pixel: usize, pixels: f64, cell: usize, cells: usize| {
                (pixel as f64 + 0.5 - (cell as f64 + 0.5) * pixels / cells as f64).abs() <= 1.5
            };
            let mut near = pixels
                .filter(|at| near(at.0, 50.0, column, columns) && near(at.1, 30.0, row, rows));
            assert!(near.any(|(x, y)| levels.at(x, y) == -3.0), "{column} of {columns}");
        }
    }
}
