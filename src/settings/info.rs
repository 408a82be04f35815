//! What a setting accepts, and its conversions to and from text and host values.

use crate::Error;

/// The declaration of a setting.
#[derive(Debug)]
#[non_exhaustive]
pub struct SettingInfo {
    /// The permanent name, used as the host parameter's id and in saved state.
    pub id: &'static str,
    /// The long command-line flag, without its dashes.
    pub flag: &'static str,
    /// The name shown to people.
    pub name: &'static str,
    /// The unit of the value; empty if it has none.
    pub unit: &'static str,
    /// The values it accepts.
    pub kind: Kind,
    /// The default value.
    pub default: f32,
    /// Whether it can change while audio runs. The others are fixed when an analyser is built.
    pub live: bool,
    /// What it does, in a musician's words.
    pub help: &'static str,
}

/// The values that a setting accepts.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Kind {
    /// Any number in a range.
    #[non_exhaustive]
    Number {
        /// The smallest value.
        min: f32,
        /// The largest value.
        max: f32,
        /// Whether equal travel of a control multiplies the value rather than adds to it.
        logarithmic: bool,
        /// The decimal places worth showing.
        decimals: usize,
    },
    /// A whole number in a range.
    #[non_exhaustive]
    Integer {
        /// The smallest value.
        min: i32,
        /// The largest value.
        max: i32,
    },
    /// An index into a list.
    Choice(&'static [Choice]),
    /// 0 for off or 1 for on.
    Switch,
}

/// One entry of a [`Kind::Choice`].
#[derive(Debug)]
#[non_exhaustive]
pub struct Choice {
    /// The permanent name, used on the command line and in saved state.
    pub id: &'static str,
    /// The name shown to people.
    pub label: &'static str,
}

impl Choice {
    pub(super) const fn new(id: &'static str, label: &'static str) -> Self {
        Self { id, label }
    }
}

impl SettingInfo {
    /// The smallest and the largest value.
    pub fn range(&self) -> (f32, f32) {
        match self.kind {
            Kind::Number { min, max, .. } => (min, max),
            Kind::Integer { min, max } => (min as f32, max as f32),
            Kind::Choice(choices) => (0.0, (choices.len() - 1) as f32),
            Kind::Switch => (0.0, 1.0),
        }
    }

    /// The nearest valid value, or the default for NaN.
    pub fn constrain(&self, value: f32) -> f32 {
        let (min, max) = self.range();
        match self.kind {
            _ if value.is_nan() => self.default,
            Kind::Number { .. } => value.clamp(min, max),
            _ => value.round().clamp(min, max),
        }
    }

    /// A value as a control's position, from 0 to 1.
    pub fn normalize(&self, value: f32) -> f32 {
        let ((min, max), value) = (self.range(), self.constrain(value));
        match self.kind {
            Kind::Number { logarithmic: true, .. } => (value / min).ln() / (max / min).ln(),
            _ => (value - min) / (max - min),
        }
    }

    /// The value at a control's position, from 0 to 1.
    pub fn denormalize(&self, position: f32) -> f32 {
        let (min, max) = self.range();
        self.constrain(match self.kind {
            Kind::Number { logarithmic: true, .. } => min * (max / min).powf(position),
            _ => min + (max - min) * position,
        })
    }

    /// A value as text for people, without its unit.
    pub fn format(&self, value: f32) -> String {
        let value = self.constrain(value);
        match self.kind {
            Kind::Number { decimals, .. } => format!("{value:.decimals$}"),
            Kind::Integer { .. } => format!("{value}"),
            Kind::Choice(choices) => choices[value as usize].label.to_owned(),
            Kind::Switch => if value == 0.0 { "Off" } else { "On" }.to_owned(),
        }
    }

    /// Reads typed text: a number with or without its unit, a choice's id or label, or on or off.
    ///
    /// # Errors
    ///
    /// If the text is none of those, or the value is out of range.
    pub fn parse(&self, text: &str) -> Result<f32, Error> {
        let word = text.trim().to_lowercase();
        let value = match self.kind {
            Kind::Choice(choices) => choices
                .iter()
                .position(|choice| choice.id == word || choice.label.eq_ignore_ascii_case(&word))
                .map(|index| index as f32),
            Kind::Switch => match word.as_str() {
                "on" | "true" | "yes" | "1" => Some(1.0),
                "off" | "false" | "no" | "0" => Some(0.0),
                _ => None,
            },
            _ => parse_number(word.strip_suffix(&self.unit.to_lowercase()).unwrap_or(&word)),
        };
        self.check(value.ok_or_else(|| self.refuse(format!("\"{}\"", text.trim())))?)
    }

    pub(super) fn check(&self, value: f32) -> Result<f32, Error> {
        if self.constrain(value) == value { Ok(value) } else { Err(self.refuse(value)) }
    }

    fn refuse(&self, given: impl ToString) -> Error {
        let (min, max) = self.range();
        let expected = match self.kind {
            Kind::Number { .. } => format!("a number from {min} to {max} {}", self.unit),
            Kind::Integer { .. } => format!("a whole number from {min} to {max} {}", self.unit),
            Kind::Choice(choices) => {
                let ids: Vec<_> = choices.iter().map(|choice| choice.id).collect();
                format!("one of {}", ids.join(", "))
            }
            Kind::Switch => "on or off".to_owned(),
        };
        Error::value(self.name, expected.trim_end(), given)
    }
}

/// Takes a decimal comma too, except in "1,000", where it might separate thousands.
fn parse_number(text: &str) -> Option<f32> {
    let text = text.trim();
    match text.split_once(',') {
        Some((_, decimals)) if decimals.len() == 3 => None,
        _ => text.replace(',', ".").parse().ok(),
    }
}
