"""Random harmony, rhythm and melody, with the doublings and repeats that real music has."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from dsp import Rng
from stage import CLIP_S

SCALES = ((0, 2, 4, 5, 7, 9, 11), (0, 2, 3, 5, 7, 8, 11), (0, 2, 3, 5, 7, 9, 10))
Melody = list[tuple[float, float, float]]


@dataclass(frozen=True)
class Bar:
    """A stretch under one chord, whose first pitch class is the root."""

    start_s: float
    end_s: float
    classes: list[int]

    def keys(self, low: float, high: float) -> list[int]:
        """The chord's keys in a range."""
        return [key for key in range(int(low), int(high) + 1) if key % 12 in self.classes]

    def bass(self, rng: Rng, low: int) -> int:
        """The root, or at times another chord note, in the octave from `low`."""
        chosen = self.classes[0] if rng.random() < 0.7 else int(rng.choice(self.classes))
        return low + (chosen - low) % 12


class Song:
    """A key, a tempo and a run of chords."""

    def __init__(self, rng: Rng, beat_s: float, beats_per_bar: int) -> None:
        self.rng, self.beat_s = rng, beat_s
        tonic = int(rng.integers(12))
        self.scale = [(tonic + step) % 12 for step in SCALES[rng.integers(len(SCALES))]]
        sevenths = rng.choice([0.1, 0.3, 0.9])
        self.bars: list[Bar] = []
        start_s = rng.uniform(0.0, 0.6)
        while start_s < CLIP_S:
            degree, size = rng.integers(7), 3 + (rng.random() < sevenths) + (rng.random() < 0.08)
            classes = [self.scale[(degree + 2 * third) % 7] for third in range(size)]
            if rng.random() < 0.15:
                classes[-1] = (classes[-1] + int(rng.choice([-1, 1]))) % 12
            end_s = start_s + beat_s * beats_per_bar * rng.choice([1, 1, 1, 1, 2])
            self.bars.append(Bar(start_s, end_s, classes))
            start_s = end_s + (rng.uniform(0.2, 1.2) if rng.random() < 0.08 else 0)

    def pulses(self, bar: Bar, per_beat: float) -> list[tuple[float, float]]:
        """The bar in equal parts."""
        count = max(1, round((bar.end_s - bar.start_s) / self.beat_s * per_beat))
        edges = np.linspace(bar.start_s, bar.end_s, count + 1).tolist()
        return list(pairwise(edges))

    def melody(self, low: int, high: int, speeds: tuple[float, ...], rests: float) -> Melody:
        """A line that starts bars on chord notes, and mostly moves by step."""
        rng, notes = self.rng, Melody()
        scale = [key for key in range(low, high + 1) if key % 12 in self.scale]
        key = int(rng.choice(scale))
        for bar in self.bars:
            for index, (start_s, end_s) in enumerate(self.pulses(bar, rng.choice(speeds))):
                if index == 0 or rng.random() < 0.2:
                    options, aim = bar.keys(low, high) or scale, key + rng.normal(0, 3)
                else:
                    options, aim = scale, key + rng.choice([-2, -1.4, 0, 1.4, 2])
                key = options[int(np.argmin(np.abs(np.array(options) - aim)))]
                if index and notes and rng.random() < 0.15:
                    notes[-1] = (notes[-1][0], end_s, notes[-1][2])
                elif rng.random() >= rests:
                    notes.append((start_s, end_s, key))
        return notes or [(1.0, 2.0, key)]
