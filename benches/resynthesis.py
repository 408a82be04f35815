#!/usr/bin/env python3
"""Measure `pitchfall resynth` on recordings: its fidelity and its speed.

The signal-to-error ratio is that of the first 12 s, less 0.1 s at each end.
Speed is audio time over the command's CPU time, reading and writing included.
Flags after `--` go to the command.
"""

import argparse
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import soundfile as sf

EXCERPT_S = 12
EDGE_S = 0.1


def measure(binary: Path, recording: Path, flags: list[str]) -> tuple[float, float]:
    """Return the signal-to-error ratio in dB, and the times real time."""
    rate = sf.info(recording).samplerate
    original, _ = sf.read(recording, frames=EXCERPT_S * rate)
    with tempfile.TemporaryDirectory() as folder:
        excerpt, output = Path(folder, "in.wav"), Path(folder, "out.wav")
        sf.write(excerpt, original, rate, subtype="FLOAT")
        before = os.times()
        command = [str(binary), "resynth", str(excerpt), "-o", str(output), *flags]
        subprocess.run(command, check=True)
        after = os.times()
        rebuilt, _ = sf.read(output)
    cpu_s = after.children_user - before.children_user
    cpu_s += after.children_system - before.children_system
    kept = slice(round(EDGE_S * rate), -round(EDGE_S * rate))
    ratio = np.sum(original[kept] ** 2) / np.sum((original - rebuilt)[kept] ** 2)
    return float(10 * np.log10(ratio)), len(original) / rate / max(cpu_s, 0.01)


def main() -> None:
    """Print a line for each recording."""
    words = sys.argv[1:]
    split = words.index("--") if "--" in words else len(words)
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", type=Path)
    parser.add_argument("recordings", type=Path, nargs="+")
    args = parser.parse_args(words[:split])
    for recording in args.recordings:
        ratio_db, speed = measure(args.binary, recording, words[split + 1 :])
        print(f"{recording.stem:24}{ratio_db:6.1f} dB{speed:6.0f} times real time")


if __name__ == "__main__":
    main()
