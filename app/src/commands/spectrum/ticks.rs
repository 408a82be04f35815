//! Round values for a picture's axes, with their labels.

use pitchfall::pitch::key_to_hz;

const NOTE_NAMES: [&str; 12] = ["C", "C#", "D", "D#", "E", "F", "F#", "G", "G#", "A", "A#", "B"];
/// Steps that suit minutes and hours, in seconds.
const CLOCK_STEPS_S: [f64; 12] =
    [5.0, 10.0, 15.0, 30.0, 60.0, 120.0, 300.0, 600.0, 900.0, 1800.0, 3600.0, 7200.0];
const CLOCK_FROM_S: f64 = 100.0;

pub(super) type Tick = (f64, String);

/// At most about `room` multiples of 1, 2 or 5 times a power of ten.
pub(super) fn linear(low: f64, high: f64, room: usize) -> Vec<Tick> {
    let least = (high - low).max(1e-9) / room.max(1) as f64;
    let power = 10_f64.powf(least.log10().floor());
    let step = power * [1.0, 2.0, 5.0].into_iter().find(|it| it * power >= least).unwrap_or(10.0);
    let decimals = (-step.log10() - 1e-9).ceil().max(0.0) as usize;
    multiples(low, high, step).map(|value| (value, format!("{value:.decimals$}"))).collect()
}

/// The ticks, and their unit.
pub(super) fn time(duration_s: f64, room: usize) -> (Vec<Tick>, &'static str) {
    if duration_s < CLOCK_FROM_S {
        return (linear(0.0, duration_s, room), "s");
    }
    let least_s = duration_s / room.max(1) as f64;
    let step_s = CLOCK_STEPS_S.into_iter().find(|&step_s| step_s >= least_s);
    let step_s = step_s.unwrap_or((least_s / 3600.0).ceil() * 3600.0);
    let label = |time_s: u64| format!("{}:{:02}", time_s / 60, time_s % 60);
    (multiples(0.0, duration_s, step_s).map(|it| (it, label(it as u64))).collect(), "min:s")
}

pub(super) fn logarithmic(low_hz: f64, high_hz: f64, room: usize) -> Vec<Tick> {
    let per_decade = room as f64 / (high_hz / low_hz).log10();
    let factors: &[f64] = match per_decade {
        _ if high_hz < 5.0 * low_hz => return linear(low_hz, high_hz, room / 2),
        12.0.. => &[1.0, 1.5, 2.0, 3.0, 4.0, 5.0, 7.0],
        6.0.. => &[1.0, 2.0, 3.0, 5.0],
        2.0.. => &[1.0, 2.0, 5.0],
        _ => &[1.0],
    };
    let values = (0..6).flat_map(|power| factors.iter().map(move |it| it * 10_f64.powi(power)));
    values.filter(|hz| (low_hz..=high_hz).contains(hz)).map(|hz| (hz, format!("{hz}"))).collect()
}

/// Every note where there is room, else each C and perhaps G. Middle C is C4.
pub(super) fn notes(low_hz: f64, high_hz: f64, a4_hz: f32, room: usize) -> Vec<Tick> {
    let per_octave = room as f64 / (high_hz / low_hz).log2();
    let shown = |name: &str| match per_octave {
        7.0.. => true,
        3.5.. => !name.ends_with('#'),
        1.5.. => name == "C" || name == "G",
        _ => name == "C",
    };
    let tick = |key: usize| {
        let (hz, name) = (f64::from(key_to_hz(key as f32, a4_hz)), NOTE_NAMES[key % 12]);
        ((low_hz..=high_hz).contains(&hz) && shown(name))
            .then(|| (hz, format!("{name}{}", key / 12 - 1)))
    };
    (12..144).filter_map(tick).collect()
}

fn multiples(low: f64, high: f64, step: f64) -> impl Iterator<Item = f64> {
    let (first, last) = ((low / step - 1e-6).ceil() as i64, (high / step + 1e-6).floor() as i64);
    (first..=last).map(move |count| count as f64 * step)
}
