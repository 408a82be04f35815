//! The spectrogram as numbers.

use std::io::Write;

use anyhow::{Context, Result, ensure};
use pitchfall::Settings;
use pitchfall::transform::Spectrogram;

use super::analyse;
use crate::input::Input;
use crate::job::Job;
use crate::output::{Npz, Output, check_size};

/// As in "-100.25,".
const CSV_BYTES_PER_LEVEL: f64 = 8.0;

pub(super) fn write_csv(job: &Job<'_>, settings: &Settings) -> Result<()> {
    let input = job.open()?;
    let spectrogram = Spectrogram::aligned(input.sample_rate_hz(), settings)?;
    check_levels(&spectrogram, input.len_samples().unwrap_or(0), CSV_BYTES_PER_LEVEL)?;
    let mut output = job.output()?;
    write!(output, "time_s")?;
    for hz in spectrogram.axis().frequencies_hz() {
        write!(output, ",{hz:.4}")?;
    }
    writeln!(output)?;
    let mut line = Vec::new();
    analyse(input, spectrogram, |column| {
        line.clear();
        write!(line, "{:.6}", column.time_s())?;
        column.levels_db().iter().for_each(|&level_db| push_level(&mut line, level_db));
        line.push(b'\n');
        Ok(output.write_all(&line)?)
    })?;
    output.finish()
}

/// Appends a comma and the level with two decimals. `write!` would take longer than the transform.
fn push_level(line: &mut Vec<u8>, level_db: f32) {
    let hundredths = ((level_db.abs() * 100.0 + 0.5) as u32).min(99_999);
    let digit = |place: u32| b'0' + (hundredths / place % 10) as u8;
    line.push(b',');
    if level_db < 0.0 && hundredths > 0 {
        line.push(b'-');
    }
    if hundredths >= 10_000 {
        line.push(digit(10_000));
    }
    if hundredths >= 1000 {
        line.push(digit(1000));
    }
    line.extend_from_slice(&[digit(100), b'.', digit(10), digit(1)]);
}

/// An array's shape comes before its values. So the length in the input's header is trusted, and
/// the rare input that proves it wrong is analysed again.
pub(super) fn write_npz(job: &Job<'_>, settings: &Settings) -> Result<()> {
    let input = job.open()?;
    let mut output = job.output()?.seekable()?;
    let len_samples = match input.len_samples() {
        Some(len_samples) => len_samples,
        None => count_samples(job.open()?)?,
    };
    if let Some(true_len) = try_npz(input, len_samples, settings, &mut output)? {
        output.restart().context("cannot rewrite the output")?;
        let other_len = try_npz(job.open()?, true_len, settings, &mut output)?;
        ensure!(other_len.is_none(), "the file changed while it was read");
    }
    output.finish()
}

/// Returns the input's true length if that makes the shape wrong.
fn try_npz(
    input: Input,
    len_samples: u64,
    settings: &Settings,
    output: &mut Output,
) -> Result<Option<u64>> {
    let rate_hz = f64::from(input.sample_rate_hz());
    let spectrogram = Spectrogram::aligned(input.sample_rate_hz(), settings)?;
    check_levels(&spectrogram, len_samples, size_of::<f32>() as f64)?;
    let frequencies_hz: Vec<f64> = spectrogram.axis().frequencies_hz().collect();
    let hop_samples = u64::from(spectrogram.hop_samples());
    let (columns, rows) = (len_samples.div_ceil(hop_samples), frequencies_hz.len() as u64);

    let mut npz = Npz::new(output);
    npz.start_array::<f32>("level_db", &[columns, rows])?;
    let true_len = analyse(input, spectrogram, |column| npz.write(column.levels_db()))?;
    if true_len.div_ceil(hop_samples) != columns {
        return Ok(Some(true_len));
    }
    npz.start_array::<f64>("times_s", &[columns])?;
    (0..columns).try_for_each(|column| npz.write(&[(column * hop_samples) as f64 / rate_hz]))?;
    npz.start_array::<f64>("frequencies_hz", &[rows])?;
    npz.write(&frequencies_hz)?;
    npz.finish().map(|()| None)
}

fn count_samples(mut input: Input) -> Result<u64> {
    let mut len_samples = 0;
    while let Some(chunk) = input.read()? {
        len_samples += chunk.channels()[0].len() as u64;
    }
    Ok(len_samples)
}

fn check_levels(spectrogram: &Spectrogram, len_samples: u64, bytes_per_level: f64) -> Result<()> {
    let columns = len_samples as f64 / f64::from(spectrogram.hop_samples());
    check_size(columns * spectrogram.axis().rows() as f64 * bytes_per_level)
        .context("raise --hop-ms or lower --bins-per-octave")
}
