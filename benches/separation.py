#!/usr/bin/env python3
"""Measure `pitchfall separate` on random pairs of recorded notes.

NOTES is a folder of mono notes with a notes.csv that gives `file` and `midi`.
Each pair has two different keys, octaves included, at equal power for 1.2 s.
A note's estimate is the file named for its key, or silence if there is none.
Its gain is the signal-to-distortion ratio of that estimate, with no rescaling
or filtering allowed, less that of the mixture. Flags after `--` go to the
command.
"""

import argparse
import csv
import random
import subprocess
import sys
import tempfile
from collections import defaultdict
from pathlib import Path

import numpy as np
import soundfile as sf
from numpy.typing import NDArray

Samples = NDArray[np.float64]

NOTE_S = 1.2
FADE_S = 0.02
NOTE_RMS = 0.05


def load(path: Path) -> tuple[Samples, int]:
    """Read a note, cut, faded and brought to the common level."""
    rate = sf.info(path).samplerate
    samples, _ = sf.read(path, frames=round(NOTE_S * rate), fill_value=0)
    fade = round(FADE_S * rate)
    samples[-fade:] *= np.linspace(1, 0, fade)
    return samples * NOTE_RMS / np.sqrt(np.mean(samples**2)), rate


def sdr_db(truth: Samples, estimate: Samples) -> float:
    """Return the signal-to-distortion ratio."""
    return float(10 * np.log10(np.sum(truth**2) / np.sum((truth - estimate) ** 2)))


def gains_db(binary: Path, pair: dict[int, Path], flags: list[str]) -> list[float]:
    """Mix the notes on these keys, separate them, and return each one's gain."""
    loaded = {key: load(path) for key, path in pair.items()}
    (first, rate), (second, _) = loaded.values()
    mix = first + second
    with tempfile.TemporaryDirectory() as folder:
        audio, stems = Path(folder, "mix.wav"), Path(folder, "stems")
        sf.write(audio, mix, rate, subtype="FLOAT")
        command = [str(binary), "separate", "--quiet", str(audio), "-o", str(stems)]
        subprocess.run([*command, *flags], check=True)
        found = {path.name[:3]: sf.read(path)[0] for path in stems.iterdir()}
    if np.abs(sum(found.values()) - mix).max() > 1e-5:
        sys.exit(f"the stems of {pair} do not sum to the mixture")
    return [
        sdr_db(note, found.get(f"{key:03}", np.zeros_like(mix))) - sdr_db(note, mix)
        for key, (note, _) in loaded.items()
    ]


def main() -> None:
    """Print the gains over all pairs, and by kind of interval."""
    words = sys.argv[1:]
    split = words.index("--") if "--" in words else len(words)
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", type=Path)
    parser.add_argument("notes", type=Path, metavar="NOTES")
    parser.add_argument("--pairs", type=int, default=200)
    parser.add_argument("--seed", type=int, default=0)
    args = parser.parse_args(words[:split])
    with (args.notes / "notes.csv").open(newline="", encoding="utf-8") as table:
        notes = sorted((int(row["midi"]), row["file"]) for row in csv.DictReader(table))

    rng = random.Random(args.seed)
    gains: dict[str, list[float]] = defaultdict(list)
    while len(gains["all"]) < 2 * args.pairs:
        pair = {key: args.notes / name for key, name in rng.choices(notes, k=2)}
        if len(pair) == 2:
            kinds = {0: "octaves", 7: "fifths"}
            kind = kinds.get((max(pair) - min(pair)) % 12, "other")
            measured = gains_db(args.binary, pair, words[split + 1 :])
            gains["all"] += measured
            gains[kind] += measured
    for kind, values in sorted(gains.items()):
        mean, median = np.mean(values), np.median(values)
        print(f"{kind:8}{len(values) // 2:4} pairs: mean {mean:.1f} dB, median {median:.1f}")


if __name__ == "__main__":
    main()
