"""Draws the pictures of docs/transforms.md, from sounds that it synthesises.

Usage: python docs/transforms/draw.py target/release/pitchfall
Needs numpy, soundfile and matplotlib.
"""

import argparse
import io
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import soundfile
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator
from numpy.typing import NDArray
from PIL import Image

Array = NDArray[np.float64]

RATE_HZ = 48_000
HALF_POWER_SHARE = 12.9 / 34
TICKS_HZ = {50: "50", 100: "100", 200: "200", 500: "500", 1000: "1k", 2000: "2k", 5000: "5k"}
TICKS_HZ |= {10_000: "10k"}

TRANSFORMS = {
    "IIR CQT": "",
    "Direct CQT": "--transform cqt",
    "Kernel CQT": "--transform kernel-cqt",
    "MR FFT": "--transform mr-fft",
    "STFT, 340 ms": "--transform stft",
    "Morlet wavelet": "--transform cwt",
}
OPTIONS = {
    "IIR CQT, two passes": "--two-passes",
    "IIR CQT, sharpened": "--sharpen",
    "STFT, 20 ms": "--transform stft --longest-window-ms 20",
    "Shannon wavelet": "--transform cwt --wavelet shannon",
    "Mexican hat wavelet": "--transform cwt --wavelet mexican-hat",
    "Haar wavelet": "--transform cwt --wavelet haar",
}


@dataclass
class Spectrum:
    times_s: Array
    frequencies_hz: Array
    level_db: Array


def analyse(program: Path, samples: Array, flags: str) -> Spectrum:
    with tempfile.TemporaryDirectory() as folder:
        wav, npz = Path(folder, "in.wav"), Path(folder, "out.npz")
        soundfile.write(wav, samples, RATE_HZ, subtype="FLOAT")
        subprocess.run([program, "spectrum", wav, "-o", npz, *flags.split()], check=True)
        with np.load(npz) as arrays:
            return Spectrum(arrays["times_s"], arrays["frequencies_hz"], arrays["level_db"])


def music() -> Array:
    """Two bass notes a minor third apart, a click, a fast run, and a note with vibrato."""
    time_s = np.arange(3 * RATE_HZ) / RATE_HZ

    def note(hz: float, start_s: float, end_s: float, harmonics: int, vibrato: float = 0) -> Array:
        cycles = hz * np.cumsum(1 + vibrato * np.sin(2 * np.pi * 6 * time_s)) / RATE_HZ
        ramp = np.clip(np.minimum(time_s - start_s, end_s - time_s) / 0.02, 0, 1)
        partials = [np.sin(2 * np.pi * n * cycles) / n for n in range(1, harmonics + 1)]
        return 0.1 * np.sin(np.pi / 2 * ramp) ** 2 * np.sum(partials, axis=0)

    sound = note(82.4, 0.2, 2.8, 1) + note(98.0, 0.2, 2.8, 1) + note(440, 1.75, 2.8, 12, 0.025)
    for step, semitones in enumerate([0, 2, 4, 5, 7, 9, 11, 12]):
        start_s = 0.75 + 0.11 * step
        sound += note(392 * 2 ** (semitones / 12), start_s, start_s + 0.11, 6)
    sound[int(0.45 * RATE_HZ)] += 3
    return sound


def save(figure: Figure, name: str) -> None:
    """A palette keeps the file small."""
    buffer = io.BytesIO()
    figure.savefig(buffer, dpi=100)
    image = Image.open(buffer).convert("RGB").quantize(128, dither=Image.Dither.NONE)
    image.save(Path(__file__).with_name(name), optimize=True)


def draw_spectrograms(program: Path, methods: dict[str, str], name: str) -> None:
    figure, grid = plt.subplots(2, 3, figsize=(11, 6.6), sharex=True, sharey=True)
    for axes, (title, flags) in zip(grid.flat, methods.items(), strict=True):
        common = "--min-hz 50 --max-hz 12000 --hop-ms 10 --bins-per-octave 36 --row-peaks"
        spectrum = analyse(program, music(), f"{common} {flags}")
        octaves = np.log2(spectrum.frequencies_hz)
        image = axes.imshow(
            spectrum.level_db.T,
            extent=(0, 3, octaves[0], octaves[-1]),
            origin="lower",
            aspect="auto",
            cmap="magma",
            vmin=-80,
            vmax=-5,
        )
        axes.set_title(title)
        axes.set_yticks(np.log2(list(TICKS_HZ)), list(TICKS_HZ.values()))
    figure.supxlabel("Time (s)")
    figure.supylabel("Frequency (Hz)")
    figure.colorbar(image, ax=grid, label="dBFS", aspect=40, pad=0.015)
    save(figure, name)


def half_power_width_s(times_s: Array, level_db: Array) -> float:
    peak = int(np.argmax(level_db))
    limit_db = level_db[peak] - 3
    inside = np.flatnonzero(level_db >= limit_db)
    rise, fall = [inside[0] - 1, inside[0]], [inside[-1] + 1, inside[-1]]
    start_s, end_s = (np.interp(limit_db, level_db[edge], times_s[edge]) for edge in (rise, fall))
    return float(end_s - start_s)


def draw_effective_q(program: Path) -> None:
    """The cycles for which a click stays within 3 dB of its peak, scaled to Brown's Q."""
    click = np.zeros(RATE_HZ // 4)
    click[len(click) // 2] = 1
    figure, axes = plt.subplots(figsize=(8, 3.8))
    styles = [("-", 4.5), ("-", 2.2), ("--", 1.2), ("-", 1.2), ("-", 1.2), (":", 1.6)]
    for (title, flags), (style, width) in zip(TRANSFORMS.items(), styles, strict=True):
        spectrum = analyse(program, click, f"--max-hz 12000 --hop-ms 0.08 {flags}")
        widths_s = [half_power_width_s(spectrum.times_s, row) for row in spectrum.level_db.T]
        q = spectrum.frequencies_hz * widths_s / HALF_POWER_SHARE
        axes.semilogx(spectrum.frequencies_hz, q, style, linewidth=width, label=title)
        settled = q[spectrum.frequencies_hz > 150]
        print(f"{title}: Q from {settled.min():.1f} to {settled.max():.1f} above 150 Hz")
    axes.set(xlim=(20, 12_000), ylim=(0, 60), xlabel="Frequency (Hz)", ylabel="Effective Q")
    axes.set_xticks(list(TICKS_HZ), list(TICKS_HZ.values()))
    axes.xaxis.set_minor_locator(NullLocator())
    axes.grid(alpha=0.3)
    axes.legend(ncols=3, loc="lower right")
    save(figure, "effective-q.png")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", type=Path, help="the built pitchfall")
    program = parser.parse_args().program.resolve()
    plt.rcParams["figure.constrained_layout.use"] = True
    draw_spectrograms(program, TRANSFORMS, "transforms.png")
    draw_spectrograms(program, OPTIONS, "options.png")
    draw_effective_q(program)


if __name__ == "__main__":
    main()
