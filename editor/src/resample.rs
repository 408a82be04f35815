//! Moves levels between row spacings without losing a thin peak.

use std::ops::Range;

/// A level in hundredths of a dB above -200 dBFS. It is signed because every CPU has a vector
/// maximum for that type.
pub(crate) type Level = i16;

/// Marks what was never measured. It is lower than any level.
pub(crate) const NO_LEVEL: Level = 0;
pub(crate) const STEPS_PER_DB: f32 = 100.0;
const LOWEST_DB: f32 = -200.0;

pub(crate) fn level_from_db(db: f32) -> Level {
    (((db - LOWEST_DB) * STEPS_PER_DB + 0.5) as Level).max(1)
}

pub(crate) fn level_to_db(level: Level) -> f32 {
    f32::from(level) / STEPS_PER_DB + LOWEST_DB
}

/// Keeps the higher level of each pair.
pub(crate) fn raise(levels: &mut [Level], others: &[Level]) {
    for (level, &other) in levels.iter_mut().zip(others) {
        *level = other.max(*level);
    }
}

/// The level `weight / 256` of the way from one to another, or the one that was measured.
#[inline(always)]
pub(crate) fn blend(from: Level, to: Level, weight: u8) -> Level {
    let between = i32::from(from) + (((i32::from(to) - i32::from(from)) * i32::from(weight)) >> 8);
    if from.min(to) == NO_LEVEL { from.max(to) } else { between as Level }
}

/// How one new row is read from the old ones.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Tap {
    /// The new row covers the centres of these, and shows the highest.
    Highest { first: u16, last: u16 },
    /// The new row lies between two centres.
    Between { first: u16, weight: u8 },
    /// The new row lies outside the old ones.
    Outside,
}

impl Tap {
    /// For a new row that reaches from one fractional old row to another, using only `rows`.
    pub(crate) fn new(from: f64, to: f64, rows: &Range<usize>) -> Self {
        let (lowest, highest) = (rows.start as f64, rows.end as f64 - 1.0);
        if to < lowest - 0.5 || from > highest + 0.5 {
            return Self::Outside;
        }
        let (first, last) = (from.ceil().max(lowest), to.floor().min(highest));
        let centre = (0.5 * (from + to)).clamp(lowest, highest);
        if first <= last {
            Self::Highest { first: first as u16, last: last as u16 }
        } else if centre.fract() == 0.0 {
            Self::Highest { first: centre as u16, last: centre as u16 }
        } else {
            Self::Between { first: centre as u16, weight: (centre.fract() * 256.0) as u8 }
        }
    }

    /// The old rows that it reads.
    pub(crate) fn rows(self) -> Range<usize> {
        match self {
            Self::Highest { first, last } => usize::from(first)..usize::from(last) + 1,
            Self::Between { first, .. } => usize::from(first)..usize::from(first) + 2,
            Self::Outside => 0..0,
        }
    }

    #[inline(always)]
    pub(crate) fn read(self, levels: &[Level]) -> Level {
        match self {
            Self::Highest { first, last } => {
                let (first, last) = (usize::from(first), usize::from(last));
                // Most runs are short, and a loop would cost more than reading some rows twice.
                let run = &levels[first..=last];
                match (run.first_chunk::<4>(), run.last_chunk::<4>()) {
                    (Some(low), Some(high)) if run.len() <= 8 => {
                        let pair = |row: usize| low[row].max(high[row]);
                        pair(0).max(pair(1)).max(pair(2).max(pair(3)))
                    }
                    (Some(_), _) => run.iter().copied().fold(NO_LEVEL, Level::max),
                    _ => levels[first].max(levels[(first + last) / 2]).max(levels[last]),
                }
            }
            Self::Between { first, weight } => {
                blend(levels[usize::from(first)], levels[usize::from(first) + 1], weight)
            }
            Self::Outside => NO_LEVEL,
        }
    }
}

/// The old rows that any of these rising taps reads.
pub(crate) fn rows_read(taps: &[Tap]) -> Range<usize> {
    let mut ranges = taps.iter().map(|tap| tap.rows()).filter(|rows| !rows.is_empty());
    let first = ranges.next().unwrap_or(0..0);
    first.start..ranges.next_back().unwrap_or(first).end
}
