//! The rows on which all levels are kept, whatever axis they came with.
//!
//! They are 192 to the octave, the highest resolution, except at the ends: in the deep bass no
//! window is long enough to need that, and in the treble a linear axis needs more.

use std::f64::consts::LN_2;

const LOWEST_HZ: f64 = 19.0;
/// The natural logarithm of the ratio between rows.
const STEP: f64 = LN_2 / 192.0;
const BASS_HZ: f64 = 80.0;
const TREBLE_HZ: f64 = BASS_HZ * 90.509_667_991_878_08;
const BASS_ROW: f64 = (BASS_HZ - LOWEST_HZ) / (BASS_HZ * STEP);
/// Six and a half octaves up.
const TREBLE_ROW: f64 = BASS_ROW + 6.5 * 192.0;

/// Enough to pass 20 kHz.
pub(crate) const ROWS: usize = 1952;

/// The frequency of a fractional row.
pub(crate) fn hz(row: f64) -> f64 {
    if row < BASS_ROW {
        BASS_HZ * (1.0 + (row - BASS_ROW) * STEP)
    } else if row < TREBLE_ROW {
        BASS_HZ * ((row - BASS_ROW) * STEP).exp()
    } else {
        TREBLE_HZ * (1.0 + (row - TREBLE_ROW) * STEP)
    }
}

/// The fractional row of a frequency.
pub(crate) fn row_at(hz: f64) -> f64 {
    if hz < BASS_HZ {
        BASS_ROW + (hz / BASS_HZ - 1.0) / STEP
    } else if hz < TREBLE_HZ {
        BASS_ROW + (hz / BASS_HZ).ln() / STEP
    } else {
        TREBLE_ROW + (hz / TREBLE_HZ - 1.0) / STEP
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_rows_cover_hearing_with_no_step_at_the_joints() {
        assert!(hz(0.0) < 20.0 && hz(ROWS as f64 - 1.0) > 20_000.0);
        for row in (0..ROWS).map(|row| row as f64) {
            assert!((row_at(hz(row)) - row).abs() < 1e-6);
            let growth = (hz(row + 1.0) - hz(row)) / (hz(row) - hz(row - 1.0));
            assert!((0.999..1.004).contains(&growth));
        }
    }
}
