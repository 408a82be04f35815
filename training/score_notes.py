"""Print the note-onset F-measure of Pitchfall, and of basic-pitch if it is installed.

A note is right if it starts within 50 ms of a labelled one and lies within 50 cents of it.
"""

import argparse
import csv
import importlib.util
import shlex
import subprocess
import sys
from collections.abc import Callable
from contextlib import redirect_stdout
from functools import partial
from pathlib import Path

import mir_eval
import numpy as np
from numpy.typing import NDArray

# Each row is an onset, an offset and a frequency.
Notes = NDArray[np.float64]


def pitchfall(command: str, audio: Path) -> Notes:
    """The notes that the command writes."""
    arguments = [*shlex.split(command), str(audio), "-o", "-"]
    lines = subprocess.run(arguments, check=True, stdout=subprocess.PIPE, text=True).stdout
    rows = csv.DictReader(lines.splitlines())
    return np.array([[float(row[name]) for name in ("onset_s", "offset_s", "hz")] for row in rows])


def basic_pitch(audio: Path) -> Notes:
    """That package's own notes, with its default settings."""
    from basic_pitch import FilenameSuffix, build_icassp_2022_model_path
    from basic_pitch.inference import predict

    with redirect_stdout(sys.stderr):
        _, _, events = predict(audio, build_icassp_2022_model_path(FilenameSuffix.onnx))
    return np.array([(on, off, 440 * 2 ** ((key - 69) / 12)) for on, off, key, *_ in events])


def onset_f(labels: Notes, notes: Notes) -> float:
    """The F-measure, ignoring offsets."""
    notes = notes.reshape(-1, 3)
    scores = mir_eval.transcription.precision_recall_f1_overlap(
        labels[:, :2], labels[:, 2], notes[:, :2], notes[:, 2], offset_ratio=None
    )
    return float(scores[2])


def main() -> None:
    """Score every piece in a folder."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("pieces", type=Path, help="holds NAME.flac and NAME.notes.txt")
    parser.add_argument("--run", default="target/release/pitchfall notes")
    args = parser.parse_args()
    tools: dict[str, Callable[[Path], Notes]] = {
        "default": partial(pitchfall, args.run),
        "low latency": partial(pitchfall, f"{args.run} --low-latency"),
    }
    if importlib.util.find_spec("basic_pitch"):
        tools["basic-pitch"] = basic_pitch
    scores = {}
    for audio in sorted(args.pieces.glob("*.flac")):
        labels = np.loadtxt(audio.with_suffix(".notes.txt"), ndmin=2)
        scores[audio.stem] = [onset_f(labels, tool(audio)) for tool in tools.values()]
    if not scores:
        parser.error(f"no .flac file in {args.pieces}")
    scores["mean"] = np.mean(list(scores.values()), axis=0).tolist()
    print(" " * 24, *(f"{name:>12}" for name in tools))
    for name, row in scores.items():
        print(f"{name:24}", *(f"{score:12.3f}" for score in row))


if __name__ == "__main__":
    main()
