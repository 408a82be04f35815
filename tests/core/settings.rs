//! The settings' declarations, which users' projects depend on.

use pitchfall::settings::Kind;
use pitchfall::{Setting, Settings};

#[test]
fn released_ids_ranges_and_scales_never_change() {
    // Id, then the values at host positions 0, 0.5 and 1.
    let released = [
        ("q", [8.0, 32.985, 136.0]),
        ("resolution", [12.0, 102.0, 192.0]),
        ("longest_window", [10.0, 200.0, 4000.0]),
        ("source", [0.0, 2.0, 4.0]),
        ("a4", [380.0, 440.0, 500.0]),
        ("sensitivity", [0.0, 50.0, 100.0]),
        ("detector", [0.0, 1.0, 1.0]),
        ("transform", [0.0, 3.0, 5.0]),
        ("kernel_threshold", [1e-5, 1e-3, 0.1]),
        ("stft_window", [0.0, 2.0, 4.0]),
        ("wavelet", [0.0, 2.0, 3.0]),
    ];
    for (id, values) in released {
        let info = Setting::from_id(id).unwrap().info();
        for (position, value) in [0.0, 0.5, 1.0].into_iter().zip(values) {
            assert!((info.denormalize(position) - value).abs() <= 1e-4 * value, "{id}");
        }
    }
    for id in [
        "low_latency",
        "midi_out",
        "midi_tuning",
        "two_passes",
        "sharpen",
        "double_q",
        "linear_axis",
    ] {
        assert!(matches!(Setting::from_id(id).unwrap().info().kind, Kind::Switch));
    }
}

#[test]
fn every_default_survives_text_and_host_positions() {
    for &setting in Setting::ALL {
        let info = setting.info();
        assert_eq!(Settings::default().get(setting), info.default);
        assert_eq!(
            info.parse(&format!(" {} {}", info.format(info.default), info.unit)),
            Ok(info.default)
        );
        let restored = info.denormalize(info.normalize(info.default));
        assert!((restored - info.default).abs() <= 1e-5 * info.default, "{}", info.id);
    }
}

#[test]
fn typed_text_is_read_or_refused_with_the_reason() {
    assert_eq!(Setting::A4.info().parse("441,5hz"), Ok(441.5));
    assert_eq!(Setting::Transform.info().parse("mr-fft"), Ok(3.0));
    let refusal = |setting: Setting, text| setting.info().parse(text).unwrap_err().to_string();
    assert_eq!(refusal(Setting::Q, "500"), "Q must be a number from 8 to 136, not 500");
    assert!(refusal(Setting::Q, "nan").contains("not NaN"));
    assert!(refusal(Setting::Resolution, "12.5").contains("a whole number"));
    assert!(refusal(Setting::MaxHz, "1,000").contains("\"1,000\""));
    assert!(refusal(Setting::Source, "rear").contains("stereo, left, right, mid, side"));
}

#[test]
fn set_keeps_any_value_in_range() {
    let mut settings = Settings::default();
    for (given, kept) in [(1e9, 136.0), (-1.0, 8.0), (f64::NAN, 34.0)] {
        settings.set(Setting::Q, given);
        assert_eq!(settings.get(Setting::Q), kept);
    }
}
