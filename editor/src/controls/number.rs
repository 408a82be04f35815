//! The declarations of the view's numbers.

use super::slider::Quantity;
use crate::naming::MOST_TRANSPOSITION;
use crate::view::{CEILING_LIMITS_DB, FLOOR_LIMITS_DB, SPAN_LIMITS_S, TILT_LIMITS_DB, View};

pub(super) struct Number {
    name: &'static str,
    help: &'static str,
    unit: &'static str,
    limits: [f32; 2],
    logarithmic: bool,
    decimals: usize,
    pub(super) get: fn(&View) -> f32,
    pub(super) set: fn(&mut View, f32),
}

pub(super) const CEILING: Number = Number {
    name: "Ceiling",
    help: "The level that gets the brightest colour. Lower it for a quiet recording.",
    unit: "dB",
    limits: CEILING_LIMITS_DB,
    logarithmic: false,
    decimals: 0,
    get: |view| view.ceiling_db,
    set: |view, db| view.ceiling_db = db,
};

pub(super) const FLOOR: Number = Number {
    name: "Floor",
    help: "Anything quieter is dark. Raise it to hide noise and reverb.",
    limits: FLOOR_LIMITS_DB,
    get: |view| view.floor_db,
    set: |view, db| view.floor_db = db,
    ..CEILING
};

pub(super) const TILT: Number = Number {
    name: "Tilt",
    help: "Brightens the treble and dims the bass, around 1 kHz. It changes the picture only.",
    unit: "dB/oct",
    limits: TILT_LIMITS_DB,
    logarithmic: false,
    decimals: 1,
    get: |view| view.tilt_db_per_octave,
    set: |view, db| view.tilt_db_per_octave = db,
};

pub(super) const SPAN: Number = Number {
    name: "Time span",
    help: "How much time is in view. The wheel over the time ruler changes it too.",
    unit: "s",
    limits: SPAN_LIMITS_S,
    logarithmic: true,
    decimals: 1,
    get: |view| view.span_s,
    set: |view, span_s| view.span_s = span_s,
};

pub(super) const TRANSPOSITION: Number = Number {
    name: "Transpose names",
    help: "Names notes as written for a transposing instrument: 2 for B♭ trumpet or clarinet, 7 \
           for horn, 9 for alto sax. MIDI stays at concert pitch.",
    unit: "st",
    limits: [-MOST_TRANSPOSITION as f32, MOST_TRANSPOSITION as f32],
    logarithmic: false,
    decimals: 0,
    get: |view| view.naming.transposition as f32,
    set: |view, semitones| view.naming.transposition = semitones as i32,
};

impl Number {
    fn round(&self, value: f32) -> f32 {
        let steps = 10f32.powi(self.decimals as i32);
        // Adding zero turns a negative zero into a plain one.
        (value * steps).round() / steps + 0.0
    }
}

impl Quantity for Number {
    fn name(&self) -> &str {
        self.name
    }

    fn help(&self) -> &str {
        self.help
    }

    fn default(&self) -> f32 {
        (self.get)(&View::default())
    }

    fn position(&self, value: f32) -> f32 {
        let warp = |value: f32| if self.logarithmic { value.ln() } else { value };
        egui::remap_clamp(warp(value), warp(self.limits[0])..=warp(self.limits[1]), 0.0..=1.0)
    }

    fn value(&self, position: f32) -> f32 {
        let [min, max] = self.limits;
        let exact = match self.logarithmic {
            true => min * (max / min).powf(position),
            false => egui::lerp(min..=max, position),
        };
        self.round(exact)
    }

    fn text(&self, value: f32) -> (String, &str) {
        (format!("{value:.decimals$}", decimals = self.decimals), self.unit)
    }

    fn read(&self, text: &str) -> Result<f32, String> {
        let (Self { name, unit, limits: [min, max], .. }, text) = (self, text.trim());
        let number = text.to_lowercase().replace(',', ".");
        let value = number.trim_end_matches(&unit.to_lowercase()).trim().parse().ok();
        let valid = value.filter(|value| (min..=max).contains(&value)).map(|v| self.round(v));
        valid.ok_or(format!("{name} must be a number from {min} to {max} {unit}, not \"{text}\""))
    }
}
