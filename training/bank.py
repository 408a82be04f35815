"""The notes that scenes are mixed from, each measured so that its labels are true."""

import pickle
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

import numpy as np
from scipy import fft, signal

import models
import soundfonts
from dsp import FRAME_RATE, NOTE_RATE, Rng, Samples, key_to_hz, rms

LOW_PASS = signal.ellip(8, 0.2, 70, 7300, fs=NOTE_RATE, output="sos").astype(np.float32)
# Stored notes have this RMS over their loudest part, which leaves 16 bits room for peaks.
STORED_RMS = 3000.0
MODEL_WEIGHT = 0.35


@dataclass(frozen=True)
class Sample:
    """A stored note."""

    start: int
    length: int
    key: float
    velocity: int
    envelope: Samples


@dataclass(frozen=True)
class Instrument:
    """Notes that belong together."""

    family: str
    weight: float
    samples: list[Sample]

    def covers(self, low: float, high: float) -> bool:
        """Whether these keys need no more than a small transposition."""
        keys = [sample.key for sample in self.samples]
        return min(keys) - 3 <= low and high <= max(keys) + 3


def measured_key(samples: Samples, key: int) -> float | None:
    """The pitch of the first partials, or None unless the sound is clearly that one note."""
    part = samples[NOTE_RATE // 20 :][: NOTE_RATE * 3 // 4]
    power = (
        np.abs(fft.rfft(part * signal.get_window(("tukey", 0.3), len(part)), 2 * NOTE_RATE)) ** 2
    )
    number = np.arange(len(power)) / 2 / key_to_hz(key)
    nearest = np.maximum(np.round(number), 1)
    low = (number > 0.3) & (number < 8.7)
    on = low & (np.abs(number - nearest) < 0.04 + 0.025 * nearest)
    between = low & (np.abs(number % 1 - 0.5) < 0.06)
    total, first = power[on].sum(), on & (nearest <= 3)
    if (
        total <= 0.7 * power[low].sum()
        or power[between].sum() > 0.03 * total
        or power[on & (nearest % 2 == 1)].sum() < 0.02 * total
    ):
        return None
    used = first if power[first].sum() > 0.01 * total else on
    offset = 12 * np.log2(np.average((number / nearest)[used], weights=power[used]))
    return key + float(offset) if abs(offset) < 0.45 else None


def store(file: BinaryIO, samples: Samples, key: float, velocity: int) -> Sample:
    """Append a sound to the file, from where it first becomes audible."""
    samples = signal.sosfilt(LOW_PASS, samples)
    magnitude = np.abs(samples)
    samples = samples[max(0, int(np.argmax(magnitude > 0.04 * magnitude.max())) - 100) :]
    block = NOTE_RATE // FRAME_RATE
    power = np.square(samples[: len(samples) // block * block]).reshape(-1, block).mean(axis=1)
    loudest = np.sqrt(np.convolve(power, np.full(30, 1 / 30)).max()) + 1e-12
    envelope = np.sqrt(np.convolve(power, np.full(5, 1 / 5), "same")) / loudest
    start = file.tell() // 2
    file.write(np.clip(samples * (STORED_RMS / loudest), -32767, 32767).astype(np.int16).tobytes())
    return Sample(start, len(samples), key, velocity, envelope.astype(np.float32))


def build(folder: Path, rng: Rng) -> None:
    """Render every instrument into the folder."""
    instruments: list[Instrument] = []
    with (folder / "notes.i16").open("wb") as file:

        def add(family: str, weight: float, takes: list[soundfonts.Take]) -> None:
            keys = [measured_key(take.samples, take.key) for take in takes]
            samples = [
                store(file, take.samples, key, take.velocity)
                for take, key in zip(takes, keys, strict=True)
                if key is not None
            ]
            if len(samples) > 0.6 * len(takes):
                instruments.append(Instrument(family, weight, samples))

        for font, (_, weight) in soundfonts.FONTS.items():
            synth = soundfonts.Synth(font)
            for family, takes in synth.instruments(rng):
                add(family, weight, takes)
            hits = [store(file, hit, 0, 100) for hit in synth.drums(rng) if rms(hit) > 1e-6]
            instruments.append(Instrument("drums", weight, hits))
        for family, voice, notes in models.instruments(rng):
            add(family, MODEL_WEIGHT, models.takes(voice, notes))
    (folder / "instruments.pickle").write_bytes(pickle.dumps(instruments))


class Bank:
    """The instruments that `build` wrote."""

    def __init__(self, folder: Path) -> None:
        self.audio = np.asarray(np.memmap(folder / "notes.i16", np.int16, "r"))
        self.instruments: list[Instrument] = pickle.loads(
            (folder / "instruments.pickle").read_bytes()
        )

    def pick(self, rng: Rng, families: str, low: float = 999, high: float = -999) -> Instrument:
        """A random instrument of the named families that covers the keys, if there is one."""
        named = [one for one in self.instruments if one.family in families.split()]
        fitting = [one for one in named if one.covers(low, high)] or named
        weights = np.array([one.weight for one in fitting])
        return fitting[rng.choice(len(fitting), p=weights / weights.sum())]

    def read(self, sample: Sample) -> Samples:
        """A note's samples, with unit RMS over its loudest part."""
        stored = self.audio[sample.start : sample.start + sample.length]
        return np.multiply(stored, 1 / STORED_RMS, dtype=np.float32)
