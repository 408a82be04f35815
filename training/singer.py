"""A singer: one gliding glottal source under moving formants, with consonants and breath."""

import numpy as np
from scipy import ndimage

from dsp import FRAME_RATE, RATE, Floats, Rng, coloured_noise, gain, log_uniform, rms, wander
from stage import FRAME_SAMPLES, FRAMES, SAMPLES, Line, Stage, Style, Track, per_sample

# The first three formants of some vowels and a nasal, in Hz.
VOWELS = np.array([
    (730, 1100, 2450), (530, 1850, 2500), (280, 2250, 3000), (500, 850, 2450),
    (310, 850, 2250), (640, 1500, 2450), (400, 1600, 2300), (250, 1100, 2300),
])  # fmt: skip
MAX_HARMONICS = 40


def tract(rng: Rng, formants_hz: Floats, hz: Floats) -> Floats:
    """The gain of a vocal tract for each harmonic on each frame."""
    response = np.ones_like(hz)
    for centre_hz in formants_hz.T:
        ratio = hz / centre_hz[:, None]
        damping = (rng.uniform(50, 130) + 0.03 * centre_hz[:, None]) / centre_hz[:, None]
        response /= np.hypot(1 - ratio**2, ratio * damping)
    return response


def sing(stage: Stage, track: Track, melody: list[tuple[float, float, float]]) -> None:
    """Sing notes given as onset, offset and key."""
    rng = stage.rng
    style = Style(
        mistuning=rng.uniform(0.03, 0.3),
        vibrato=log_uniform(rng, 0.05, 1.0),
        drift=rng.uniform(0.03, 0.2),
        scoop=rng.uniform(0, 1.2),
    )
    keys, levels, hiss = (
        np.full(FRAMES + 1, melody[0][2], float),
        np.zeros(FRAMES + 1),
        np.zeros(FRAMES + 1),
    )
    formants_hz = np.tile(VOWELS[0], (FRAMES + 1, 1)).astype(float)
    spans = []
    for onset_s, offset_s, key in melody:
        first, last = int(onset_s * FRAME_RATE), min(int(offset_s * FRAME_RATE) + 1, FRAMES)
        if rng.random() < 0.4:
            consonant = int(rng.integers(3, 11))
            hiss[first : first + consonant] = gain(rng.uniform(-28, -4))
            first += consonant
        if first < 0 or last - first < 6:
            continue
        keys[max(first - 3, 0) :] = key + stage.tuning
        keys[first:last] = stage.contour(key, last - first, style)
        keys[last:] = keys[last - 1]
        levels[first:last] = gain(rng.normal(0, 3))
        formants_hz[first:] = VOWELS[rng.integers(len(VOWELS))] * rng.uniform(0.9, 1.1, 3)
        spans.append((first, last))
    keys = ndimage.gaussian_filter1d(keys, rng.uniform(1, 3.5)) + 0.03 * wander(rng, FRAMES + 1, 2)
    levels = ndimage.gaussian_filter1d(levels, rng.uniform(0.8, 2))
    levels *= 10 ** (2.5 * wander(rng, FRAMES + 1, 15) / 20)
    formants_hz = ndimage.gaussian_filter1d(formants_hz, 3, axis=0) * rng.uniform(0.92, 1.25)
    formants_hz = np.hstack(
        [formants_hz, np.tile(rng.uniform(0.95, 1.15) * np.array([3400, 4400]), (FRAMES + 1, 1))]
    )

    f0_hz = 440 * 2 ** ((keys - 69) / 12)
    number = np.arange(1, min(MAX_HARMONICS, int(7500 / f0_hz.min())) + 1)
    hz = np.outer(f0_hz, number).astype(float)
    spectra = tract(rng, formants_hz, hz) * (hz < 7500) / number ** rng.uniform(0.6, 2.0)
    spectra[:, 0] *= gain(rng.uniform(-12, 6))
    spectra *= (levels / np.linalg.norm(spectra, axis=1))[:, None]
    cycles = np.cumsum(np.repeat(f0_hz[:-1] + np.diff(f0_hz) / 2, FRAME_SAMPLES)) / RATE
    phase = (2 * np.pi * (cycles % 1)).astype(np.float32)
    for harmonic, amplitudes in zip(number.tolist(), spectra.T, strict=True):
        track.audio += np.sin(harmonic * phase + rng.uniform(0, 6)) * per_sample(1.4 * amplitudes)
    air = np.diff(coloured_noise(rng, SAMPLES + 1))
    track.audio += air / rms(air) * per_sample(hiss + log_uniform(rng, 0.003, 0.1) * levels)
    track.lines += [Line(first, keys[first:last], levels[first:last]) for first, last in spans]
