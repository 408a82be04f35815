"""The kinds of clip that the network learns from."""

from collections.abc import Callable

import numpy as np

from bank import Instrument
from dsp import Rng, coloured_noise, gain, log_uniform, wander
from music import Melody, Song
from singer import sing
from stage import CLIP_S, FRAMES, SAMPLES, Stage, Style, Track, per_sample

SUSTAINED = "wind bowed held"
ANY = "wind bowed held piano keys guitar bass plain"
# Onset, offset, key and level in dB.
Notes = list[tuple[float, float, float, float]]


def style_for(rng: Rng, instrument: Instrument) -> Style:
    """A way of playing that suits the instrument."""
    if instrument.family == "piano":
        return Style(log_uniform(rng, 0.035, 0.18), rng.uniform(0, 0.04), ring=rng.uniform(0, 0.25))
    if instrument.family not in SUSTAINED:
        return Style(log_uniform(rng, 0.01, 0.09), rng.uniform(0, 0.06), ring=rng.choice([0, 0.08]))
    sings = rng.random() < (0.7 if instrument.family == "bowed" else 0.3)
    return Style(
        release_s=log_uniform(rng, 0.012, 0.09),
        mistuning=rng.uniform(0.01, 0.13),
        vibrato=log_uniform(rng, 0.05, 0.55) if sings else 0.0,
        drift=rng.uniform(0, 0.05),
        scoop=rng.uniform(0, 0.25),
        swell_db=rng.uniform(0, 2.5),
    )


def play_line(stage: Stage, families: str, melody: Melody, level_db: float) -> None:
    """Give a melody to one player."""
    rng, keys = stage.rng, [key for _, _, key in melody]
    instrument = stage.bank.pick(rng, families, min(keys), max(keys))
    track, style = stage.track(level_db), style_for(rng, instrument)
    gap_s, sloppy_s = rng.choice([0.0, 0.02, 0.05, 0.12]), rng.uniform(0.005, 0.035)
    offset_s = 0.0
    for start_s, end_s, key in melody:
        onset_s = max(start_s + rng.normal(0, sloppy_s), offset_s - 0.01)
        offset_s = max(end_s + rng.normal(0, sloppy_s) - gap_s * rng.random(), onset_s + 0.06)
        bend = rng.choice([-2, -1, 1, 2]) if rng.random() < 0.02 else 0
        stage.play(track, instrument, style, key, (onset_s, offset_s), rng.normal(0, 2), bend)


def play_keys(stage: Stage, instrument: Instrument, notes: Notes, level_db: float = 0.0) -> None:
    """Play notes on one instrument, where striking a key again ends its last note."""
    track, style = stage.track(level_db), style_for(stage.rng, instrument)
    next_onset_s: dict[float, float] = {}
    for onset_s, offset_s, key, note_db in sorted(notes, reverse=True):
        offset_s = min(offset_s, next_onset_s.get(key, np.inf))
        if offset_s - onset_s > 0.04:
            next_onset_s[key] = onset_s
            stage.play(track, instrument, style, key, (onset_s, offset_s), note_db)


def stacks(stage: Stage) -> None:
    """Unrelated notes from unrelated instruments, often on each other's harmonics."""
    rng = stage.rng
    tracks = [stage.track() for _ in range(rng.choice([1, 2, 3, 4, 4, 5, 5, 6, 6, 7]))]
    families, spread_db = rng.choice([ANY, ANY, SUSTAINED]), rng.uniform(0.5, 5)
    centre, width = (rng.uniform(48, 72), rng.uniform(9, 16)) if rng.random() < 0.35 else (62, 38)
    stage.dry_share, start_s = 0.5, rng.uniform(0, 0.4)
    while start_s < CLIP_S:
        length_s, stagger_s = rng.uniform(0.4, 1.7), rng.choice([0.0, 0.0, 0.02, 0.15])
        keys: list[int] = []
        for track in tracks:
            instrument = stage.bank.pick(rng, families)
            options = [round(s.key) for s in instrument.samples if abs(s.key - centre) <= width]
            key = int(rng.choice(options or [round(centre)]) + rng.integers(-1, 2))
            if keys and rng.random() < 0.15:
                related = int(
                    rng.choice(keys) + rng.choice([-24, -19, -12, -12, 7, 12, 12, 19, 24])
                )
                key = related if instrument.covers(related, related) else key
            if key not in keys and instrument.covers(key, key):
                keys.append(key)
                span_s = start_s + np.array([0, length_s]) + stagger_s * rng.random(2)
                level_db = rng.normal(0 if instrument.family in SUSTAINED else 4, spread_db)
                stage.play(
                    track,
                    instrument,
                    style_for(rng, instrument),
                    key,
                    (span_s[0], span_s[1]),
                    level_db,
                )
        start_s += length_s + rng.choice([0.0, 0.1, 0.4])


def ensemble(stage: Stage) -> None:
    """Two to five parts in harmony, on winds and strings or sung."""
    rng = stage.rng
    song = Song(rng, rng.uniform(0.4, 1.1), int(rng.choice([1, 1, 2])))
    shift, choir = int(rng.integers(-4, 7)), rng.random() < 0.1
    for low in rng.permutation([39, 50, 55, 61, 67 if rng.random() < 0.5 else 31])[
        : rng.choice([2, 3, 4, 4, 4, 5])
    ]:
        melody = song.melody(low + shift, low + shift + 16, (0.5, 1, 1, 1, 2), 0.03)
        if choir and 38 < low < 65:
            sing(stage, stage.track(rng.normal(0, 3)), melody)
        else:
            play_line(
                stage, rng.choice(["wind", "wind", "bowed", SUSTAINED]), melody, rng.normal(0, 3)
            )


def keyboard_notes(song: Song) -> Notes:
    """Two hands: chords or figures under a melody, with or without the pedal."""
    rng, notes = song.rng, Notes()
    low, pattern = int(rng.integers(28, 52)), rng.integers(4)
    per_beat, hold = rng.choice([0.5, 1, 1, 2, 2, 3]), rng.choice([0.25, 0.5, 0.7, 0.95, 1.05])
    octaves, soft_db = rng.random() < 0.3, rng.uniform(-9, 0)
    for bar in song.bars:
        bass = bar.bass(rng, low)
        middle = max(bass + 3, low + int(rng.integers(10, 20)))
        chord = [key for key in bar.keys(middle, middle + 13) if rng.random() < 0.85] or [bass + 12]
        basses = [bass, bass + 12] if octaves else [bass]
        for index, (start_s, end_s) in enumerate(song.pulses(bar, per_beat)):
            figure = [bass, *chord]
            keys = (
                basses + chord,
                chord if index else basses,
                [figure[index % len(figure)]],
                [int(rng.choice(chord))] if index else basses,
            )[pattern]
            notes += [(start_s, start_s + hold * (end_s - start_s), key, soft_db) for key in keys]
    top, double = int(rng.integers(57, 88)), rng.choice([0, 0, 0, 12, 12, -1])
    speeds, hold = (
        ((0.5, 1, 2), (1, 2, 2, 4), (2, 4, 4))[rng.integers(3)],
        rng.choice([0.4, 0.7, 1.0, 1.15]),
    )
    for start_s, end_s, melody_key in song.melody(top, top + 19, speeds, 0.08):
        end_s = start_s + hold * (end_s - start_s)
        notes.append((start_s, end_s, melody_key, 0.0))
        if double:
            notes.append(
                (
                    start_s,
                    end_s,
                    melody_key - (12 if double > 0 else rng.choice([3, 4, 8, 9])),
                    -3.0,
                )
            )
    pedal, dynamics_db = (
        rng.choice([0.0, 0.0, 0.6, 1.0]),
        rng.uniform(0, 4) * wander(rng, FRAMES, 200),
    )
    pedalled = [bar for bar in song.bars if rng.random() < pedal]
    played = Notes()
    for start_s, end_s, pitch, level_db in notes:
        end_s = max(
            [end_s] + [bar.end_s + 0.03 for bar in pedalled if bar.start_s <= start_s < bar.end_s]
        )
        level_db += rng.normal(0, 2.5) + dynamics_db[min(int(start_s * 100), FRAMES - 1)]
        played.append((start_s + rng.normal(0, 0.01), end_s + rng.normal(0, 0.02), pitch, level_db))
    return played


def keyboard(stage: Stage) -> None:
    """A piano or its kin, alone."""
    rng = stage.rng
    song = Song(rng, rng.uniform(0.3, 0.9), int(rng.integers(2, 5)))
    stage.dry_share, stage.wettest_db = 0.1, 7.0
    family = rng.choice(["piano", "keys", "held", "plain"], p=[0.8, 0.1, 0.05, 0.05])
    play_keys(stage, stage.bank.pick(rng, family, 38, 88), keyboard_notes(song))


def guitar_notes(song: Song) -> Notes:
    """Chord shapes on six strings: strummed, plucked together, or picked one by one."""
    rng, notes = song.rng, Notes()
    pattern, per_beat, ring = (
        rng.integers(3),
        rng.choice([1, 2, 2, 3]),
        rng.choice([0.5, 0.9, 9, 9]),
    )
    for bar in song.bars:
        fret = int(rng.integers(0, 9))
        reach = [bar.keys(string + fret, string + fret + 4) for string in (40, 45, 50, 55, 59, 64)]
        shape = sorted(
            {keys[0] for keys in reach[rng.integers(3) :] if keys and rng.random() < 0.9}
        ) or [52]
        for index, (start_s, end_s) in enumerate(song.pulses(bar, per_beat)):
            if index and rng.random() < 0.3:
                continue
            keys = (
                shape[::-1][: rng.integers(3, 7)] if index % 2 else shape,
                shape[:1] * (index % 2 == 0) + shape[-3:] * (rng.random() < 0.7),
                [int(rng.choice(shape))] if index else [shape[0], shape[-1]],
            )[pattern]
            sweep_s, level_db = (
                rng.uniform(0.002, 0.02 if pattern == 0 else 0.006),
                rng.normal(0, 2.5),
            )
            end_s = min(start_s + ring * (end_s - start_s), bar.end_s - rng.uniform(0, 0.1))
            notes += [
                (
                    start_s + order * sweep_s,
                    end_s + rng.normal(0, 0.02),
                    key,
                    level_db + rng.normal(0, 3),
                )
                for order, key in enumerate(keys)
            ]
    return notes


def guitar(stage: Stage) -> None:
    """A guitar, alone."""
    rng = stage.rng
    song = Song(rng, rng.uniform(0.35, 0.8), int(rng.integers(2, 5)))
    play_keys(stage, stage.bank.pick(rng, "guitar", 41, 76), guitar_notes(song))


def solo(stage: Stage) -> None:
    """One singer or player."""
    rng = stage.rng
    song = Song(rng, rng.uniform(0.3, 0.9), 2)
    if rng.random() < 0.55:
        low = int(rng.integers(40, 68))
        sing(stage, stage.track(), song.melody(low, low + 14, (0.5, 1, 2, 2), 0.15))
    else:
        low = int(rng.integers(22, 84))
        play_line(stage, ANY, song.melody(low, low + 20, (0.5, 1, 2, 4), 0.15), 0.0)


def drum(stage: Stage, track: Track, beat_s: float) -> None:
    """A beat on a few random drums."""
    rng = stage.rng
    kit = stage.bank.pick(rng, "drums").samples
    for _ in range(rng.integers(2, 7)):
        sound, level_db = stage.bank.read(kit[rng.integers(len(kit))]), rng.uniform(-14, 0)
        pattern = rng.random(8) < rng.uniform(0.15, 0.7)
        for index, onset_s in enumerate(np.arange(0.2, CLIP_S, beat_s / 2)):
            if pattern[index % 8]:
                stage.hit(track, sound, onset_s, level_db + rng.normal(0, 2))


def band(stage: Stage) -> None:
    """Chords, with most of bass, lead and drums."""
    rng = stage.rng
    song = Song(rng, rng.uniform(0.35, 0.8), int(rng.choice([2, 4])))
    if rng.random() < 0.5:
        play_keys(stage, stage.bank.pick(rng, "guitar", 41, 76), guitar_notes(song), -4)
    else:
        chords = [
            (start_s, end_s - 0.04, float(key), rng.normal(0, 2))
            for bar in song.bars
            for start_s, end_s in song.pulses(bar, rng.choice([0.1, 0.1, 1]))
            for key in bar.keys(53, 68)
        ]
        play_keys(stage, stage.bank.pick(rng, "piano keys held plain", 53, 68), chords, -4)
    if rng.random() < 0.85:
        low = int(rng.integers(23, 34))
        play_line(stage, "bass", song.melody(low, low + 16, (0.5, 1, 2), 0.1), rng.normal(2, 3))
    lead = song.melody(55, 76, (0.5, 1, 2), 0.2)
    if rng.random() < 0.5:
        sing(stage, stage.track(rng.normal(2, 3)), lead)
    else:
        play_line(stage, ANY, lead, rng.normal(0, 3))
    if rng.random() < 0.8:
        drum(stage, stage.track(rng.uniform(-10, 4)), song.beat_s)


def tones(stage: Stage) -> None:
    """Bare oscillators: long notes, chords, wide vibrato and glides."""
    rng = stage.rng
    instrument, track = (
        stage.bank.pick(rng, "plain hollow"),
        stage.track(colour_db=rng.choice([0, 0, 2])),
    )
    stage.dry_share, start_s, root = 0.8, rng.uniform(0, 0.3), 0
    repeats = rng.random() < 0.15
    while start_s < CLIP_S:
        length_s = rng.uniform(0.1, 0.6) if repeats else rng.uniform(0.3, 2.6)
        if not (repeats and root and rng.random() < 0.8):
            highest = 45 if rng.random() < 0.2 else max(s.key for s in instrument.samples)
            root = int(rng.integers(21, round(highest) + 1))
        steps = rng.choice(
            np.arange(1, 18), 0 if repeats else rng.choice([0, 0, 0, 0, 1, 2, 3]), replace=False
        )
        style = Style(
            release_s=log_uniform(rng, 0.004, 0.05),
            mistuning=0,
            vibrato=rng.choice([0, 0, 0, 0, 0.4, 0.8, 1.2]),
        )
        bend = rng.uniform(-12, 12) if rng.random() < 0.25 and 34 < root < 90 else 0
        for key in (root, *(root + steps)):
            if instrument.covers(key, key):
                stage.play(
                    track,
                    instrument,
                    style,
                    key,
                    (start_s, start_s + length_s),
                    rng.normal(0, 4),
                    bend,
                )
        start_s += length_s + rng.choice([0.0, 0.05, 0.3])


def no_notes(stage: Stage) -> None:
    """Drums, or noise that comes and goes."""
    rng, track = stage.rng, stage.track()
    if rng.random() < 0.55:
        drum(stage, track, rng.uniform(0.3, 0.9))
    else:
        swell_db = rng.choice([0, 4, 15]) * wander(rng, FRAMES + 1, log_uniform(rng, 3, 80))
        track.audio += coloured_noise(rng, SAMPLES) * per_sample(10 ** (swell_db / 20)) * gain(-10)


# Each scene and its share of the clips.
SCENES: dict[Callable[[Stage], None], float] = {
    stacks: 0.22,
    ensemble: 0.19,
    keyboard: 0.23,
    guitar: 0.08,
    solo: 0.09,
    band: 0.065,
    tones: 0.09,
    no_notes: 0.035,
}
