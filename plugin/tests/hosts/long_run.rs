//! A simulated day, outside CI: no drift in time, no phantom bands or notes, and flat memory.
//!
//! The sound repeats exactly every minute, so every minute's analysis must equal the first's.
//! `PITCHFALL_HOURS` shortens a run. The default of 25 passes 2^32 samples.

use pitchfall::{Analyzer, Block, FrameQueue, Settings};

use crate::rig::*;

const MINUTE_SAMPLES: u64 = 60 * RATE_HZ as u64;

fn minutes() -> u64 {
    60 * std::env::var("PITCHFALL_HOURS").map_or(25, |hours| hours.parse().unwrap())
}

/// A note, a steady tone with a DC offset, noise, and silence.
fn minute_of_sound() -> Vec<f32> {
    let offset_tone = tone(329.63, 50.0, RATE_HZ).iter().map(|sample| sample + 0.1).collect();
    [silence(1.0), a3(2.0), offset_tone, noise(2 * RATE_HZ as usize, 1), silence(5.0)].concat()
}

/// What the analyzer made of a minute, in times from its start.
#[derive(Default)]
struct Minute {
    frame_positions: Vec<u64>,
    /// Every tenth frame's levels, raised to the floor of the display.
    levels_db: Vec<f32>,
    pitch_times_s: Vec<f64>,
    keys: Vec<u8>,
}

/// The frames are not visible through a host, so this drives the plugin's analyzer directly. It is
/// watched for one minute in every `watch_every`.
fn analyse_a_day(watch_every: u64) {
    let (sound, queue) = (minute_of_sound(), FrameQueue::new());
    let mut analyzer = Analyzer::new(RATE_HZ, &Settings::default(), queue.clone()).unwrap();
    let mut first: Option<(Minute, usize)> = None;
    for index in 0..=minutes() {
        let mut minute = Minute::default();
        let watched = index % watch_every == 0;
        queue.set_watched(watched);
        for block in sound.chunks(4096) {
            analyzer.process(Block::mono(block), |_, _| {});
            while let Some(frame) = queue.pop_spectrum() {
                minute.frame_positions.push(frame.position_samples - index * MINUTE_SAMPLES);
                if minute.frame_positions.len() % 10 == 0 {
                    minute.levels_db.extend(frame.levels_db().iter().map(|db| db.max(-100.0)));
                }
            }
            while let Some(frame) = queue.pop_pitches() {
                minute.keys.extend(frame.pitches().iter().map(|pitch| pitch.key));
                if !frame.pitches().is_empty() {
                    minute.pitch_times_s.push(frame.time_s() - 60.0 * index as f64);
                }
            }
        }
        // The first watched minute has no sound before it, so the second is the model.
        if !watched || index == 0 {
            continue;
        }
        let Some((first, heap)) = &first else {
            assert!(minute.keys.contains(&A3) && minute.frame_positions.len() > 11_000);
            first = Some((minute, heap_bytes()));
            continue;
        };
        assert!(minute.frame_positions == first.frame_positions, "frames moved in minute {index}");
        assert!(minute.keys == first.keys, "notes changed in minute {index}");
        let drift_s = largest_difference(&minute.pitch_times_s, &first.pitch_times_s);
        let change_db = largest_difference(&minute.levels_db, &first.levels_db);
        drop(minute);
        let grown = heap_bytes().saturating_sub(*heap);
        assert!(drift_s < 1e-6 && change_db < 0.1 && grown < 64 * 1024, "in minute {index}");
        if index % 60 == 0 {
            eprintln!("hour {}: {drift_s:e} s, {change_db} dB, {grown} bytes", index / 60);
        }
    }
    assert_eq!(queue.dropped_frames(), 0);
}

fn largest_difference<T: Copy + Into<f64>>(a: &[T], b: &[T]) -> f64 {
    a.iter().zip(b).map(|(&a, &b)| (a.into() - b.into()).abs()).fold(0.0, f64::max)
}

#[test]
#[ignore = "about 40 minutes; run it alone, as it counts the process's memory"]
fn a_day_of_unbroken_analysis() {
    analyse_a_day(1);
}

#[test]
#[ignore = "about a minute"]
fn a_day_with_the_editor_opened_every_hour() {
    in_own_process(|| analyse_a_day(60));
}

#[test]
#[ignore = "about a minute"]
fn a_day_in_a_host_with_notes_sent_every_hour() {
    in_own_process(|| {
        let (sound, mut track) = (minute_of_sound(), Track::<Clap>::new(1));
        track.block_len = 4096;
        let mut first = None;
        for index in 0..=minutes() {
            track.set("MIDI out", if index % 60 == 0 { "on" } else { "off" });
            track.play(&sound);
            track.assert_silent();
            if index % 60 == 0 {
                let start = index * MINUTE_SAMPLES;
                let events: Vec<_> = track.sent.drain(..).map(|e| (e.0 - start, e.1)).collect();
                let (expected, heap) = first.get_or_insert_with(|| (events.clone(), heap_bytes()));
                assert!(!events.is_empty());
                assert_eq!(events, *expected, "in minute {index}");
                assert!(heap_bytes() < *heap + 64 * 1024, "memory grew by minute {index}");
            }
        }
    });
}
