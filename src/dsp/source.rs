//! Each [`Source`] as a mix of the mid and side signals.
//!
//! Mixing when a frame is read, not when samples arrive, lets the source change with no splice.

use super::Tape;
use crate::settings::Source;

impl Source {
    /// How many signals there are to analyse. Their powers add.
    pub(crate) fn signals(self, has_side: bool) -> usize {
        1 + usize::from(self == Self::Stereo && has_side)
    }

    /// The tape that holds a signal as it is, if one does.
    #[inline(always)]
    pub(crate) fn unmixed<'a>(
        self,
        signal: usize,
        mid: &'a Tape,
        side: Option<&'a Tape>,
    ) -> Option<&'a Tape> {
        match self {
            Self::Side => side,
            Self::Stereo if signal == 1 => side,
            Self::Left | Self::Right if side.is_some() => None,
            _ => Some(mid),
        }
    }

    /// Fills `out` with a signal from position `start` on.
    #[inline(always)]
    pub(crate) fn copy(
        self,
        signal: usize,
        mid: &Tape,
        side: Option<&Tape>,
        start: i64,
        out: &mut [f32],
    ) {
        let len = out.len();
        if let Some(tape) = self.unmixed(signal, mid, side) {
            out.copy_from_slice(tape.read(start, len));
        } else if let Some(side) = side {
            let sign = if self == Self::Left { 1.0 } else { -1.0 };
            let inputs = mid.read(start, len).iter().zip(side.read(start, len));
            for (out, (mid, side)) in out.iter_mut().zip(inputs) {
                *out = mid + sign * side;
            }
        } else {
            out.fill(0.0);
        }
    }
}
