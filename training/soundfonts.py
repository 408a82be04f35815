"""Single notes and drum hits from Debian's soundfonts, through the FluidSynth library."""

import ctypes
import ctypes.util
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from dsp import NOTE_RATE, NOTE_S, Rng, Samples

FOLDER = Path("/usr/share/sounds/sf2")
# Each file, its Debian package, and how often its instruments are drawn.
FONTS = {
    "MuseScore_General_Full.sf2": ("musescore-general-soundfont-lossless", 1.0),
    "FluidR3_GM.sf2": ("fluid-soundfont-gm", 1.0),
    "TimGM6mb.sf2": ("timgm6mb-soundfont", 0.6),
    "sf_GMbank.sf2": ("csound-soundfont", 0.5),
}
# For each family: General MIDI programs, with their lowest and highest keys.
PROGRAMS = {
    "piano": {0: (21, 108), 1: (21, 108), 2: (28, 103)},
    "keys": {4: (28, 100), 5: (28, 100), 6: (29, 89), 7: (29, 88), 11: (53, 89), 12: (45, 96)}
    | {8: (60, 108), 46: (24, 103), 45: (36, 84)},
    "guitar": {24: (38, 86), 25: (38, 86), 26: (38, 86), 27: (38, 88), 28: (40, 80)}
    | {29: (38, 88), 30: (38, 88), 105: (48, 84), 107: (50, 84)},
    "bass": {program: (22, 64) for program in range(32, 40)},
    "bowed": {40: (55, 100), 41: (48, 88), 42: (36, 81), 43: (26, 64), 110: (55, 93)}
    | {48: (33, 96), 49: (36, 91)},
    "wind": {56: (53, 86), 57: (34, 77), 58: (26, 65), 59: (54, 82), 60: (35, 79), 64: (56, 88)}
    | {65: (49, 82), 66: (44, 77), 67: (36, 70), 68: (58, 92), 69: (52, 82), 70: (34, 75)}
    | {71: (50, 93), 72: (74, 108), 73: (59, 98), 74: (60, 96), 75: (60, 91), 77: (55, 84)}
    | {79: (60, 90), 78: (66, 100), 111: (55, 84)},
    "held": {20: (31, 91), 21: (41, 89), 22: (55, 91), 23: (41, 89), 52: (41, 81), 53: (43, 81)}
    | {54: (45, 84), 61: (36, 82), 62: (33, 88), 80: (28, 100), 81: (28, 100), 89: (36, 88)},
}
# Kicks, snares, claps, toms, hi-hats, cymbals and shakers: nothing with a clear pitch.
DRUM_KEYS = (*range(35, 53), 54, 55, 57, 59, 69, 70)
DRUM_KITS = (0, 8, 16, 24, 32, 40)
DRUM_CHANNEL = 9


class Take(NamedTuple):
    """One rendered note."""

    key: int
    velocity: int
    samples: Samples


class Synth:
    """A FluidSynth instance with one soundfont and no effects."""

    def __init__(self, font: str) -> None:
        library = ctypes.util.find_library("fluidsynth")
        if library is None or not (FOLDER / font).exists():
            packages = " ".join(package for package, _ in FONTS.values())
            raise SystemExit(f"run: apt-get install libfluidsynth3 {packages}")
        self.api = api = ctypes.CDLL(library)
        api.new_fluid_settings.restype = api.new_fluid_synth.restype = ctypes.c_void_p
        settings = ctypes.c_void_p(api.new_fluid_settings())
        api.fluid_settings_setnum(settings, b"synth.sample-rate", ctypes.c_double(NOTE_RATE))
        for option in (b"synth.reverb.active", b"synth.chorus.active", b"synth.lock-memory"):
            api.fluid_settings_setint(settings, option, 0)
        self.synth = ctypes.c_void_p(api.new_fluid_synth(settings))
        api.fluid_synth_sfload(self.synth, bytes(FOLDER / font), 1)

    def play(self, channel: int, program: int, key: int, velocity: int) -> Samples:
        """A held note; the left channel alone, since the sum of two microphones combs."""
        self.api.fluid_synth_all_sounds_off(self.synth, -1)
        self._render(128)
        self.api.fluid_synth_program_change(self.synth, channel, program)
        self.api.fluid_synth_noteon(self.synth, channel, key, velocity)
        return self._render(int(NOTE_RATE * (1.0 if channel == DRUM_CHANNEL else NOTE_S)))

    def _render(self, count: int) -> Samples:
        left, right = np.zeros(count, np.float32), np.zeros(count, np.float32)
        self.api.fluid_synth_write_float(self.synth, count, left.ctypes, 0, 1, right.ctypes, 0, 1)
        return left

    def instruments(self, rng: Rng) -> Iterator[tuple[str, list[Take]]]:
        """Each instrument's family, and notes spread over its range and dynamics."""
        for family, programs in PROGRAMS.items():
            layers = {"piano": (35, 65, 100), "guitar": (50, 100)}.get(family, (80,))
            for program, (low, high) in programs.items():
                notes = [
                    (key, int(layer + rng.integers(-20, 25)))
                    for layer in layers
                    for key in range(low + int(rng.integers(2)), high + 1, 3)
                ]
                yield family, [Take(*note, self.play(0, program, *note)) for note in notes]

    def drums(self, rng: Rng) -> list[Samples]:
        """Hits from several kits."""
        return [
            self.play(DRUM_CHANNEL, kit, key, int(rng.integers(60, 127)))
            for kit in DRUM_KITS
            for key in DRUM_KEYS
        ]
