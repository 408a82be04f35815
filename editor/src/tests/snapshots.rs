//! The whole window against stored pictures. `UPDATE_SNAPSHOTS=1` renews them.
//!
//! No notes sound in them, so that a better detector does not change the pictures.

use egui_kittest::SnapshotOptions;

use super::rig::{Rig, silence};
use crate::view::Mode;

fn compare(rig: &mut Rig, name: &str) {
    rig.wait(0.3);
    // Other CPUs round a few edges differently.
    let options = SnapshotOptions::new().output_path("src/tests/snapshots").max_failed_pixels(20);
    rig.harness.snapshot_options(name, &options);
}

#[test]
fn the_smallest_window_at_double_density() {
    let mut rig = Rig::sized(crate::MIN_SIZE, 2.0);
    rig.host().toolbar = true;
    compare(&mut rig, "smallest");
}

#[test]
fn the_piano_roll_with_the_settings() {
    let mut rig = Rig::new();
    rig.change_view(|view| view.mode = Mode::PianoRoll);
    rig.click("Settings");
    rig.click("Display");
    rig.harness.remove_cursor();
    compare(&mut rig, "settings");
}

#[test]
fn clicks_under_the_harmonic_cursor() {
    let mut rig = Rig::sized([700.0, 440.0], 1.0);
    rig.host().settings.set(pitchfall::Setting::Sensitivity, 0.0);
    rig.change_view(|view| (view.span_s, view.note_lines, view.note_names) = (3.0, false, false));
    let mut samples = silence(3.0);
    for index in [24_000, 60_000, 96_000] {
        samples[index] = 8.0;
    }
    rig.rush(&samples);
    rig.click("Freeze");
    rig.click("Harmonics");
    rig.hover(egui::pos2(280.0, 300.0));
    compare(&mut rig, "clicks");
}
