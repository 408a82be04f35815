"""Plays notes into tracks, mixes them in a random room, and labels the result."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

import dsp
from bank import Bank, Instrument
from dsp import FRAME_RATE, NOTE_RATE, RATE, Floats, Rng, Samples, gain, log_uniform, rms, wander

CLIP_S = 7.68
SAMPLES = round(CLIP_S * RATE)
FRAMES = round(CLIP_S * FRAME_RATE)
FRAME_SAMPLES = RATE // FRAME_RATE
LOWEST_KEY, KEYS = 21, 88
# The planes of the labels, each from 0 to 255.
ACTIVE, ONSET, OFFSET, WEIGHT = range(4)
# A key answers for pitches up to this many semitones away, and fully for those within 0.5.
KEY_REACH = 0.75
# Below these levels against the mix, a note first need not be found, and then must not be.
FAINT_DB, INAUDIBLE_DB = -30.0, -42.0
RING_S = 0.25


@dataclass
class Line:
    """A note's pitch and level on each frame from its first."""

    first_frame: int
    keys: Floats
    levels: Floats
    struck: bool = True


@dataclass
class Track:
    """One player."""

    level_db: float = 0.0
    colour_db: float = 3.0
    audio: Samples = field(default_factory=lambda: np.zeros(SAMPLES, np.float32))
    lines: list[Line] = field(default_factory=list)


@dataclass(frozen=True)
class Style:
    """How a player shapes notes. Pitches are in semitones."""

    release_s: float = 0.04
    mistuning: float = 0.03
    vibrato: float = 0.0
    drift: float = 0.0
    scoop: float = 0.0
    swell_db: float = 0.0
    # The share of a released note that rings on, in the soundboard and in other strings.
    ring: float = 0.0


def per_sample(per_frame: Floats) -> Samples:
    """Interpolate frame values to samples."""
    values = per_frame.astype(np.float32)
    ramp = np.arange(FRAME_SAMPLES, dtype=np.float32) / FRAME_SAMPLES
    return np.asarray(values[:-1, None] + np.diff(values)[:, None] * ramp, np.float32).ravel()


class Stage:
    """One clip in the making."""

    def __init__(self, bank: Bank, rng: Rng) -> None:
        self.bank, self.rng = bank, rng
        self.tracks: list[Track] = []
        self.tuning = rng.uniform(-0.5, 0.5) if rng.random() < 0.4 else rng.normal(0, 0.06)
        self.dry_share, self.wettest_db = 0.3, 2.0

    def track(self, level_db: float = 0.0, colour_db: float | None = None) -> Track:
        """Add a player."""
        self.tracks.append(
            Track(level_db, self.rng.uniform(0, 5) if colour_db is None else colour_db)
        )
        return self.tracks[-1]

    def contour(self, key: float, frames: int, style: Style) -> Floats:
        """The pitch of a note over time."""
        rng, time_s = self.rng, np.arange(frames) / FRAME_RATE
        keys = np.full(frames, key + self.tuning + rng.normal(0, style.mistuning))
        if style.vibrato:
            depth = (
                style.vibrato
                * rng.uniform(0.4, 1.2)
                * np.minimum(time_s / rng.uniform(0.05, 0.5), 1)
            )
            keys += depth * np.sin(2 * np.pi * (rng.uniform(4.5, 7) * time_s + rng.random()))
        if style.drift:
            keys += style.drift * wander(rng, frames, 20)
        return keys + rng.normal(-0.3, 1) * style.scoop * np.exp(-time_s / rng.uniform(0.02, 0.08))

    def play(
        self,
        track: Track,
        instrument: Instrument,
        style: Style,
        key: float,
        span_s: tuple[float, float],
        level_db: float = 0.0,
        bend: float = 0.0,
    ) -> None:
        """Play a note from the nearest sample; `bend` slides it by that many semitones."""
        rng, (onset_s, offset_s) = self.rng, span_s
        if not (0 <= onset_s < CLIP_S - 0.03 and LOWEST_KEY <= key < LOWEST_KEY + KEYS):
            return
        velocity = 85 + 3 * level_db
        misfit = [abs(s.key - key) + abs(s.velocity - velocity) / 20 for s in instrument.samples]
        sample = instrument.samples[np.argmin(misfit + rng.uniform(0, 2.5, len(misfit)))]
        held_s, release_s = max(offset_s - onset_s, 0.04), style.release_s * rng.uniform(0.7, 1.4)
        frames = (
            int(
                min(held_s + 6 * release_s + 3 * RING_S * (style.ring > 0), CLIP_S - onset_s)
                * FRAME_RATE
            )
            + 2
        )
        time_s = np.arange(frames) / FRAME_RATE
        keys = self.contour(key, frames, style)
        if bend:
            keys += bend * np.clip(
                (time_s / held_s - rng.uniform(0, 0.5)) / rng.uniform(0.1, 0.7), 0, 1
            )
        speeds = 2 ** ((keys - sample.key) / 12)
        positions = (np.cumsum(speeds) - speeds[0]) * NOTE_RATE / FRAME_RATE
        # A sample that runs out is released in time.
        frames = int(np.searchsorted(positions, sample.length - 2))
        if frames < len(positions) and time_s[frames - 1] < held_s + 5 * release_s:
            release_s = min(release_s, 0.05)
            held_s = min(held_s, time_s[frames - 1] - 5 * release_s)
        released_s = np.maximum(time_s[:frames] - held_s, 0)
        ring = style.ring * rng.uniform(0.3, 1)
        levels = (1 - ring) * np.exp(-released_s / release_s) + ring * np.exp(-released_s / RING_S)
        levels *= gain(level_db) * np.minimum(np.arange(frames)[::-1] / 3, 1)
        if style.swell_db:
            levels *= 10 ** (style.swell_db * wander(rng, frames, 35) / 20)
        source = self.bank.read(sample)
        # Single precision would jitter late in a long note.
        places = np.interp(
            np.arange((frames - 1) * FRAME_SAMPLES),
            np.arange(frames) * FRAME_SAMPLES,
            positions[:frames],
        )
        whole = places.astype(np.int32)
        before = source[whole]
        sound = before + (places - whole).astype(np.float32) * (source[whole + 1] - before)
        target = track.audio[int(onset_s * RATE) :][: len(sound)]
        target += (sound * per_sample(levels))[: len(target)]

        held = min(frames, round((held_s + min(0.4 * release_s, 0.015)) * FRAME_RATE))
        places = positions[:held] * FRAME_RATE / NOTE_RATE
        envelope = np.interp(
            np.maximum(places, 6), np.arange(len(sample.envelope)), sample.envelope
        )
        track.lines.append(
            Line(round(onset_s * FRAME_RATE + 0.3), keys[:held], envelope * levels[:held])
        )

    def hit(self, track: Track, sound: Samples, onset_s: float, level_db: float) -> None:
        """Add an unpitched sound from the bank."""
        target = track.audio[max(0, int(onset_s * RATE)) :][: len(sound) // 2]
        target += (sound[::2] * gain(level_db))[: len(target)]

    def mix(self) -> tuple[Samples, NDArray[np.uint8]]:
        """The recording, and its labels by frame, plane and key."""
        rng = self.rng
        decay_s, wet_db = log_uniform(rng, 0.15, 1.8), self.wettest_db - rng.uniform(0, 22)
        wet_db -= 4 * max(decay_s - 0.8, 0)
        dry = rng.random() < self.dry_share
        audio = np.zeros(SAMPLES, np.float32)
        for track in self.tracks:
            responses = [dsp.equaliser(rng, track.colour_db)] if track.colour_db else []
            responses += [] if dry else [dsp.room(rng, decay_s, wet_db)]
            heard = dsp.convolve(track.audio, *responses) if responses else track.audio
            audio += heard * (gain(track.level_db) * rms(track.audio) / rms(heard))
        labels = self.label(audio)
        loudness = rms(audio) if audio.any() else 1.0
        if rng.random() < 0.7:
            audio += dsp.coloured_noise(rng, SAMPLES) * (loudness * gain(rng.uniform(-60, -18)))
        peak = np.abs(audio).max() + 1e-9
        if rng.random() < 0.08:
            audio = np.tanh(audio * (rng.uniform(0.3, 1.3) / peak)) * peak
        audio *= gain(rng.uniform(-50, 0)) / peak
        if rng.random() < 0.3:
            audio[:] = np.round(audio * 32768) / 32768
        return audio.astype(np.float32), labels

    def label(self, audio: Samples) -> NDArray[np.uint8]:
        """Mark every audible note on the keys beside its pitch."""
        power = np.square(audio).reshape(FRAMES, -1).mean(axis=1)
        loudness = np.sqrt(np.convolve(power, np.full(9, 1 / 9), "same")) + 1e-9
        planes = np.zeros((4, FRAMES, KEYS))
        faint = np.zeros((FRAMES, KEYS), bool)
        for track in self.tracks:
            for line in track.lines:
                count = min(len(line.keys), FRAMES - line.first_frame)
                if count <= 0:
                    continue
                frames = slice(line.first_frame, line.first_frame + count)
                distance = line.keys[:count, None] - (LOWEST_KEY + np.arange(KEYS))
                active = np.clip((KEY_REACH - np.abs(distance)) / (KEY_REACH - 0.5), 0, 1)
                levels = line.levels[:count]
                reference = np.maximum(loudness[frames] / gain(track.level_db), 0.3 * levels.max())
                level_db = 20 * np.log10(levels / reference + 1e-9)[:, None]
                faint[frames] |= (active > 0) & (level_db <= FAINT_DB) & (level_db > INAUDIBLE_DB)
                active *= level_db > FAINT_DB
                np.copyto(planes[OFFSET, frames], distance, where=active > planes[ACTIVE, frames])
                np.maximum(planes[ACTIVE, frames], active, out=planes[ACTIVE, frames])
                if line.struck:
                    onset = planes[ONSET, frames][:3]
                    np.maximum(onset, active[:3], out=onset)
        planes[WEIGHT] = ~faint | (planes[ACTIVE] > 0)
        planes[OFFSET] = 0.5 + 0.5 * planes[OFFSET] / KEY_REACH
        return np.round(255 * planes).astype(np.uint8).transpose(1, 0, 2)
