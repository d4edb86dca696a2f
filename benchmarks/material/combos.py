"""Whole bands that play a groove under a tune, with their exact beats and chords."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import groupby

import numpy as np
from numpy.random import Generator

from benchmarks.material import Clip, degrade, harmony, instruments, rooms, songs, voices
from benchmarks.material.grooves import GROOVES, PADS, Groove
from benchmarks.material.instruments import ALL_SOUND_OFF, DRUM_CHANNEL, Event
from benchmarks.material.progressions import progression, twelve_bar_blues
from transcription.harmony import Harmony
from transcription.recording.spans import RATE_HZ as EAR_HZ

STEPS = 4  # of a pattern, in a beat
KICKS, SNARES, CYMBALS = (35, 36), (38, 38, 40, 37, 39), (42, 42, 42, 46, 51, 54, 70)
RIDE, PEDAL_HAT, CRASH, TOMS, HAND_DRUMS = 51, 44, 49, (38, 41, 45, 47, 50), (56, 62, 63, 64, 69)
VOLUME = 7  # the controller
STYLE_SHARES = dict.fromkeys(GROOVES, 1.0) | {"jazz": 2, "waltz": 1.6, "ballad": 1.6, "blues": 1.4}

Row = tuple[float, float, int, float]  # start and end in steps, key, and loudness around 1


@dataclass(frozen=True)
class BandClip:
    samples: np.ndarray
    beats: np.ndarray  # rows of time (s) and number in the bar
    chords: list[Harmony | None]  # from each beat on
    style: str


@dataclass(frozen=True)
class _Plan:
    style: str
    tonic: int
    chords: list[Harmony]  # for each beat
    times: np.ndarray  # of each step
    tacet: range  # the beats in which only the drums play

    @property
    def groove(self) -> Groove:
        return GROOVES[self.style]

    def chord_at(self, step: float) -> Harmony:
        return self.chords[min(int(step) // STEPS, len(self.chords) - 1)]


def play_bands(random: Generator, count: int, seconds: float, font: str) -> list[BandClip]:
    shares = np.array(list(STYLE_SHARES.values()))
    styles = random.choice(list(STYLE_SHARES), count, p=shares / shares.sum()).tolist()
    plans = [_plan(random, style, seconds) for style in styles]
    tunes = [_timed(random, plan, list(_tune(random, plan)), seconds, 0.02) for plan in plans]
    is_sung = random.random(count) < 0.35
    pieces = [
        (0, _band_events(random, plan, tune[:0] if sung else tune, seconds))
        for plan, tune, sung in zip(plans, tunes, is_sung, strict=True)
    ]
    clips = []
    for n, samples in enumerate(instruments.synthesise(pieces, seconds, font, EAR_HZ)):
        if is_sung[n] and len(tunes[n]):
            singer = voices.synthesise_voice(random, "singing", tunes[n][:, :3], seconds)
            samples = songs.accompany(singer, samples, random.uniform(-6, 3)).samples
        clips.append(_produced(random, _labelled(plans[n], samples)))
    return clips


def _plan(random: Generator, style: str, seconds: float) -> _Plan:
    groove, tonic = GROOVES[style], int(random.integers(12))
    beat_s = 60 / np.exp(random.uniform(*np.log(groove.tempi)))
    bars = int(1.3 * seconds / beat_s / groove.beats) + 4
    if style == "blues" and random.random() < 0.7:
        chords = twelve_bar_blues(random, tonic, bars, groove.sevenths)
    else:
        sevenths = groove.sevenths ** random.choice([0.5, 1, 3])
        chords = progression(random, tonic, bars, groove.beats, sevenths)
    shares = np.ones(STEPS)
    if random.random() < groove.swung:
        shares += random.uniform(0.15, 0.4) * np.array([1, 1, -1, -1])
    elif random.random() < groove.shuffled:
        shares += random.uniform(0.1, 0.33) * np.array([1, -1, 1, -1])
    count = len(chords) * STEPS
    drift = random.choice([0, 0.006, 0.02, 0.04]) * voices.wander(random, count + 400, 24)[:count]
    times = np.cumsum([0, *(beat_s / STEPS * np.resize(shares, count) * np.exp(drift))])
    times += random.choice(
        [random.uniform(0, 1.5), *-random.uniform(0, 2 * groove.beats * beat_s, 3)]
    )
    first = groove.beats * random.integers(bars // 2)
    silent = groove.beats * random.choice([0, 2, 4, bars], p=[0.84, 0.08, 0.04, 0.04])
    first *= silent < len(chords)
    return _Plan(style, tonic, chords, times, range(first, first + silent))


def _strokes(
    random: Generator, plan: _Plan, patterns: tuple[str, ...], varied: float
) -> list[tuple[int, int, str]]:
    """The step, the next step and the sign of each; so many bars take another pattern."""
    usual, bars = random.choice(patterns), len(plan.chords) // plan.groove.beats
    text = "".join(
        random.choice(patterns) if random.random() < varied else usual for _ in range(bars)
    )
    steps = [step for step, sign in enumerate(text) if sign != "."]
    strokes = zip(steps, [*steps[1:], len(text)], strict=False)
    return [(step, end, text[step]) for step, end in strokes if text[step] != "-"]


def _within_chords(plan: _Plan, start: int, end: int, is_held: bool) -> Iterator[tuple[int, int]]:
    """A stroke ends with its chord, and if it `is_held` the next chord is struck in its place."""
    for _, run in groupby(range(start, end), plan.chord_at):
        steps = list(run)
        yield steps[0], steps[-1] + 1
        if not is_held:
            return


def _drums(random: Generator, plan: _Plan) -> Iterator[Row]:
    groove, bar = plan.groove, plan.groove.beats * STEPS
    kit = [(random.choice(KICKS), groove.kicks), (random.choice(SNARES), groove.snares)]
    kit.append((RIDE if plan.style == "jazz" else random.choice(CYMBALS), groove.cymbals))
    kit += [(PEDAL_HAT, ("....x.......x...",))] * (plan.style == "jazz")
    if random.random() < (0.8 if plan.style in ("latin", "disco", "reggae") else 0.15):
        kit.append((random.choice(HAND_DRUMS), ("".join(random.choice([*"xo..."], bar)),)))
    for key, patterns in kit:
        level = random.uniform(0.65, 1.15)
        for step, _, sign in _strokes(random, plan, patterns, random.choice([0, 0.25])):
            yield step, step + 1, key, level * (1 if sign == "x" else 0.62)
    for line in range(4 * bar, len(plan.chords) * STEPS, 4 * bar):
        if random.random() < 0.4:
            for step in range(line - random.choice([2, 4, 8]), line, random.choice([1, 2])):
                yield step, step + 1, random.choice(TOMS), 0.9
            yield line, line + 4, CRASH, 0.9


def _bass(random: Generator, plan: _Plan) -> Iterator[Row]:
    lowest, held = random.integers(28, 36), random.uniform(0.7, 1)
    for step, following, sign in _strokes(random, plan, plan.groove.bass, random.choice([0, 0.4])):
        for start, end in _within_chords(plan, step, following, True):
            chord = plan.chord_at(start)
            goal = plan.chord_at(end).bass + random.choice([-2, -1, 1, 2, 7])
            notes = {"3": chord.classes[1], "5": chord.classes[2], "w": goal}
            is_plain = chord != plan.chord_at(max(start - 2, 0)) or chord.bass != chord.root
            pitch = chord.bass if is_plain else notes.get(sign, chord.bass)
            key = lowest + (pitch - lowest) % 12 + 12 * (sign == "8")
            yield start, start + held * (end - start), key, 1


def _comping(random: Generator, plan: _Plan, program: int, has_bass: bool) -> Iterator[Row]:
    low, size = random.integers(45, 62), random.integers(3, 7)
    is_broken = program not in PADS and random.random() < 0.25
    bar, figure = plan.groove.beats * STEPS, random.integers(8, size=random.choice([3, 4, 8]))
    patterns = ("x." * (bar // 2),) if is_broken else plan.groove.chords
    patterns = ("x" + "." * (bar - 1),) if program in PADS else patterns
    spread, colour = random.choice([0, 0.03, 0.08]), random.choice([0, 0, 0.15, 0.5])
    is_open = program in (29, 30) and has_bass and random.random() < 0.4  # power chords
    push = random.choice([0, 0, 2])  # steps by which a stroke may anticipate its chord
    strokes = _strokes(random, plan, patterns, random.choice([0, 0.2, 0.7]))
    for number, (step, following, sign) in enumerate(strokes):
        reach = following + 4 * is_broken
        for start, end in _within_chords(plan, step, reach, following - step > 4):
            chord = plan.chord_at(start + push * (start % STEPS == 2))
            classes = chord.classes[::2] if is_open else chord.classes
            keys = [key for key in range(low, low + 30) if key % 12 in classes]
            keys = keys[: max(size, len(classes))]
            if random.random() < colour and chord.quality in ("maj", "7", "maj7", "min7"):
                keys.append(low + 12 + (chord.root + random.choice([2, 2, 9]) - low) % 12)
            keys = [keys[figure[number % len(figure)] % len(keys)]] if is_broken else keys
            is_new = start % (bar // 2 if bar == 16 else bar) == 0
            keys = [38 + (chord.bass - 38) % 12] * (not has_bass and is_new) + keys
            for n, key in enumerate(keys):
                yield start + n * spread, end - 0.1, key, 0.95 if sign == "x" else 0.72


def _tune(random: Generator, plan: _Plan) -> Iterator[Row]:
    low, resting = random.integers(50, 68), random.choice([0.05, 0.15, 0.3])
    keys, pitch, step = np.arange(low, low + 15), low + 7, int(random.integers(24))
    lengths = [(2, 2, 2, 4, 4, 6, 8, 12), (1, 1, 2, 2, 2, 3, 4, 8), (2,) * 6 + (4, 6)]
    lengths = lengths[random.integers(3)] if random.random() < 0.85 else ()
    while lengths and step < len(plan.chords) * STEPS - 16:
        length = int(random.choice(lengths))
        length -= (step + length) % 2 * (length > 1 and random.random() < 0.7)
        is_strong = random.random() < (0.75 if length > 3 else 0.3)
        allowed = (
            plan.chord_at(step + 2).classes if is_strong else (plan.tonic + harmony.MAJOR) % 12
        )
        costs = np.abs(keys - pitch) + random.exponential(3, len(keys))
        pitch = keys[(costs + 99 * ~np.isin(keys % 12, allowed)).argmin()]
        yield step, step + 0.9 * length, pitch, 1
        step += length + 2 * random.integers(1, 10) * (random.random() < resting)


def _timed(
    random: Generator,
    plan: _Plan,
    rows: list[Row],
    seconds: float,
    jitter_s: float,
    rests: bool = True,
) -> np.ndarray:
    """Rows of onset and offset in seconds, key and loudness. If it `rests`, none in the tacet."""
    notes = np.array([r for r in rows if not (rests and int(r[0]) // STEPS in plan.tacet)], float)
    notes = notes.reshape(-1, 4)
    late = random.normal(0, jitter_s, len(plan.times))[notes[:, 0].astype(int), None]
    notes[:, :2] = np.interp(notes[:, :2], np.arange(len(plan.times)), plan.times) + late
    notes[:, 1] = np.maximum(notes[:, 1], notes[:, 0] + 0.07)
    return harmony.cut_to_length(harmony.stop_at_repeats(notes, notes[:, 2]), seconds)


def _band_events(random: Generator, plan: _Plan, tune: np.ndarray, seconds: float) -> list[Event]:
    groove, jitter_s = plan.groove, random.choice([0.002, 0.006, 0.012])
    has_bass, parts = random.random() < 0.85, dict[int, tuple[int, np.ndarray]]()

    def add(channel: int, program: int, play: Callable[..., Iterator[Row]], *more: object) -> None:
        rows, rests = list(play(random, plan, *more)), channel != DRUM_CHANNEL
        parts[channel] = program, _timed(random, plan, rows, seconds, jitter_s, rests)

    for channel in range(random.choice([1, 1, 2, 2, 3])):
        add(channel, program := random.choice(groove.chord_programs), _comping, program, has_bass)
    if has_bass:
        add(3, random.choice(groove.bass_programs), _bass)
    if plan.tacet or random.random() < groove.drummed:
        add(DRUM_CHANNEL, random.choice(groove.kits), _drums)
    parts[4] = instruments.instrument(random, random.choice(songs.LEAD_FAMILIES))[0], tune
    events: list[Event] = []
    for channel, (program, notes) in parts.items():
        own, loudness = {"channel": channel}, random.uniform(70, 105)
        volume = int(random.uniform(60, 110) if channel < 3 else random.uniform(75, 127))
        events.append((0.0, "program_change", own | {"program": int(program)}))
        events.append((0.0, "control_change", own | {"control": VOLUME, "value": volume}))
        events.append((seconds + 0.1, "control_change", own | {"control": ALL_SOUND_OFF}))
        velocities = (loudness * notes[:, 3] + random.normal(0, 7, len(notes))).clip(20, 127)
        for (onset, offset, key, _), velocity in zip(notes, velocities, strict=True):
            events.append((onset, "note_on", own | {"note": int(key), "velocity": int(velocity)}))
            events.append((offset, "note_off", own | {"note": int(key)}))
    return events


def _labelled(plan: _Plan, samples: np.ndarray) -> BandClip:
    numbers = np.arange(len(plan.chords))
    beats = np.column_stack([plan.times[numbers * STEPS], numbers % plan.groove.beats + 1])
    chords = [None if n in plan.tacet else chord for n, chord in enumerate(plan.chords)]
    return BandClip(samples, beats, chords, plan.style)


def _produced(random: Generator, clip: BandClip) -> BandClip:
    """Detuned, equalised, in a room, and driven into a limiter, each more or less."""
    semitones = random.choice([0, random.uniform(-0.35, 0.35)])
    samples = degrade.equalise(
        random, degrade.transpose(Clip(clip.samples, None), semitones).samples, 5
    )
    if random.random() < 0.75:
        wet = rooms.place_in_room(random, samples)
        samples = samples + wet * random.uniform(0.2, 1.5) * samples.std() / wet.std()
    if random.random() < 0.5:
        samples = np.tanh(samples / samples.std() * random.uniform(0.1, 0.8))
    if random.random() < 0.4:
        samples = degrade.add_noise(random, samples, random.uniform(12, 40))
    return replace(clip, samples=samples, beats=clip.beats / [2 ** (semitones / 12), 1])
