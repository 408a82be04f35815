"""Renders clips, and stores their features and labels."""

import subprocess
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from bank import Bank
from dsp import Samples
from scenes import SCENES
from stage import FRAMES, KEYS, Stage

CHANNELS, ROWS = 6, 300
FRAMES_PER_STEP = 2
STEPS = FRAMES // FRAMES_PER_STEP
SHARD_CLIPS = 250
Bytes = NDArray[np.uint8]


def features_of(program: Path, audio: Samples) -> Bytes:
    """The network's input for 16 kHz audio, by step, from the Rust code."""
    done = subprocess.run(
        [program], input=audio.astype("<f4").tobytes(), capture_output=True, check=True
    )
    return np.frombuffer(done.stdout, np.uint8).reshape(-1, CHANNELS * ROWS)


def render_clip(bank: Bank, seed: int, index: int) -> tuple[Samples, Bytes]:
    """The audio and labels of one clip."""
    stage = Stage(bank, np.random.default_rng([seed, index]))
    list(SCENES)[stage.rng.choice(len(SCENES), p=list(SCENES.values()))](stage)
    return stage.mix()


def render_shard(folder: Path, program: Path, seed: int, shard: int) -> None:
    """Write one shard's features and labels."""
    bank = Bank(folder)
    features = np.empty((SHARD_CLIPS, STEPS, CHANNELS * ROWS), np.uint8)
    labels = np.empty((SHARD_CLIPS, FRAMES, 4, KEYS), np.uint8)
    for clip in range(SHARD_CLIPS):
        audio, labels[clip] = render_clip(bank, seed, shard * SHARD_CLIPS + clip)
        # The last step is handed on just after the clip's end.
        features[clip] = features_of(program, np.pad(audio, (0, 32)))
    np.save(folder / f"features-{shard}.npy", features)
    np.save(folder / f"labels-{shard}.npy", labels)


def load_clips(folder: Path, shards: int) -> list[tuple[Bytes, Bytes]]:
    """Each clip's features and labels, mapped from disk."""
    clips: list[tuple[Bytes, Bytes]] = []
    for shard in range(shards):
        arrays = [
            np.load(folder / f"{name}-{shard}.npy", mmap_mode="r")
            for name in ("features", "labels")
        ]
        clips += zip(*arrays, strict=True)
    return clips
