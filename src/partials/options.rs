//! What can be chosen about the analysis.

use std::ops::RangeInclusive;

use crate::Error;

/// The settings of a [`super::PartialTracker`].
///
/// ```
/// let options = pitchfall::partials::TrackerOptions::default().max_partials(40)?.window_ms(90.0)?;
/// assert!(options.window_ms(0.0).is_err());
/// # Ok::<(), pitchfall::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TrackerOptions {
    pub(super) max_partials: usize,
    pub(super) window_ms: f64,
    pub(super) floor_db: f64,
}

impl Default for TrackerOptions {
    fn default() -> Self {
        Self { max_partials: 150, window_ms: 50.0, floor_db: -100.0 }
    }
}

impl TrackerOptions {
    /// The most tracks that sound at once, those that fade in or out included: 150 by default.
    ///
    /// # Errors
    ///
    /// Outside 1 to 2000.
    pub fn max_partials(self, count: usize) -> Result<Self, Error> {
        check("the number of partials", count as f64, 1.0..=2000.0, "")?;
        Ok(Self { max_partials: count, ..self })
    }

    /// The length of a frame: 50 ms by default. Four periods of the lowest fundamental keep its
    /// harmonics apart. Frames follow each other at an eighth of their length.
    ///
    /// # Errors
    ///
    /// Outside 5 to 1000 ms.
    pub fn window_ms(self, window_ms: f64) -> Result<Self, Error> {
        check("the window", window_ms, 5.0..=1000.0, " ms")?;
        Ok(Self { window_ms, ..self })
    }

    /// The level in dBFS under which peaks are left out: -100 by default.
    ///
    /// # Errors
    ///
    /// Outside -180 to 0 dB.
    pub fn floor_db(self, floor_db: f64) -> Result<Self, Error> {
        check("the floor", floor_db, -180.0..=0.0, " dB")?;
        Ok(Self { floor_db, ..self })
    }
}

pub(super) fn check(
    name: &'static str,
    value: f64,
    range: RangeInclusive<f64>,
    unit: &str,
) -> Result<(), Error> {
    let expected = || format!("from {} to {}{unit}", range.start(), range.end());
    if range.contains(&value) { Ok(()) } else { Err(Error::value(name, expected(), value)) }
}
