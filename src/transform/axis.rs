//! The frequency of each row.

/// The frequencies of a spectrogram's rows, rising.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Axis {
    min_hz: f64,
    spacing: Spacing,
    rows: usize,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Spacing {
    Logarithmic { bins_per_octave: u32 },
    Linear { step_hz: f64 },
}

impl Axis {
    /// Rows from `min_hz` up to at most `max_hz`; always at least one.
    pub(crate) fn logarithmic(min_hz: f64, max_hz: f64, bins_per_octave: u32) -> Self {
        Self::spanning(min_hz, max_hz, Spacing::Logarithmic { bins_per_octave })
    }

    /// Rows from `min_hz` up to at most `max_hz`; always at least one.
    pub(crate) fn linear(min_hz: f64, max_hz: f64, step_hz: f64) -> Self {
        Self::spanning(min_hz, max_hz, Spacing::Linear { step_hz })
    }

    fn spanning(min_hz: f64, max_hz: f64, spacing: Spacing) -> Self {
        let mut axis = Self { min_hz, spacing, rows: 1 };
        // A limit that names a row keeps that row, though it went through single precision.
        axis.rows += (axis.row_at(max_hz) + 1e-3) as usize;
        axis
    }

    pub(crate) fn truncated(self, rows: usize) -> Self {
        Self { rows: self.rows.min(rows), ..self }
    }

    /// The number of rows.
    pub fn rows(&self) -> usize {
        self.rows
    }

    /// The rows in each octave, or `None` on a linear axis.
    pub fn bins_per_octave(&self) -> Option<u32> {
        match self.spacing {
            Spacing::Logarithmic { bins_per_octave } => Some(bins_per_octave),
            Spacing::Linear { .. } => None,
        }
    }

    /// The frequency at a row's centre, or between rows for a fraction.
    pub fn hz(&self, row: f64) -> f64 {
        match self.spacing {
            Spacing::Logarithmic { bins_per_octave } => {
                self.min_hz * (row / f64::from(bins_per_octave)).exp2()
            }
            Spacing::Linear { step_hz } => self.min_hz + row * step_hz,
        }
    }

    /// The fractional row of a frequency. It may lie outside the axis.
    pub fn row_at(&self, hz: f64) -> f64 {
        match self.spacing {
            Spacing::Logarithmic { bins_per_octave } => {
                (hz / self.min_hz).log2() * f64::from(bins_per_octave)
            }
            Spacing::Linear { step_hz } => (hz - self.min_hz) / step_hz,
        }
    }

    /// The centre frequency of every row.
    pub fn frequencies_hz(&self) -> impl ExactSizeIterator<Item = f64> + use<> {
        let axis = *self;
        (0..self.rows).map(move |row| axis.hz(row as f64))
    }
}
