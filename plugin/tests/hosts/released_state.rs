//! A state in each released format version. The files never change, and must always load whole.

use serde_json::Value;

use crate::rig::*;
use crate::state::{field, saved};

in_both_formats!(format_version_1_loads_whole);

fn format_version_1_loads_whole<I: Instance>() {
    let bytes = include_bytes!("../fixtures/state-format-1.json");
    let mut track = Track::<I>::new(2);
    assert!(track.plugin.load(bytes));
    for (name, text) in [
        ("Q", "68.0"),
        ("Resolution", "96 bins/oct"),
        ("Longest window", "1500 ms"),
        ("Source", "Mid"),
        ("Detector", "Harmonic"),
        ("Transform", "STFT"),
        ("STFT window", "Gaussian"),
        ("Wavelet", "Shannon"),
    ] {
        assert_eq!(track.text(name), text);
    }
    let (fixture, now) =
        (serde_json::from_slice::<Value>(bytes).unwrap(), saved(&mut track.plugin));
    assert_holds(&now["params"], &fixture["params"]);
    for name in ["window_size", "view"] {
        assert_holds(&field(&now, name), &field(&fixture, name));
    }
}

/// Later releases may save more, but nothing less.
fn assert_holds(now: &Value, fixture: &Value) {
    match fixture.as_object() {
        Some(entries) => entries.iter().for_each(|(key, value)| assert_holds(&now[key], value)),
        None => assert_eq!(now, fixture),
    }
}
