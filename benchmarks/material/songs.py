"""A melody with an accompaniment: over a band, on a keyboard, or on top of an ensemble."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import islice

import numpy as np
from numpy.random import Generator

from benchmarks.material import (
    Clip,
    arrangements,
    degrade,
    ensembles,
    harmony,
    instruments,
    voices,
)
from benchmarks.material.instruments import Part

LEAD_FAMILIES = (
    *["reeds"] * 3,
    *["brass", "bowed", "flute", "plucked", "voice"] * 2,
    "struck",
    "synthesiser",
)
BASSES = (32, 33, 33, 34, 35, 38, 39, 43, 58, 0)
CHORD_PROGRAMS = {
    "held": (16, 18, 19, 48, 49, 50, 52, 61, 88, 89, 90, 4, 0, 29, 30),
    "struck": (0, 0, 1, 4, 5, 7, 11, 17, 21, 26, 27, 28, 30, 45, 61, 62),
    "strummed": (24, 25, 25, 26, 27, 29, 30, 105),
    "broken": (0, 0, 4, 8, 11, 12, 24, 25, 27, 46, 81),
}
KEYBOARDS = (0, 0, 0, 0, 0, 1, 1, 2, 4, 6, 24, 25, 46, 21, 20)
HARMONY_STEPS = (3, 3, 4, 4, 5, 7, 7, 8, 9, 12, -3, -4, -5, -8)  # semitones from the lead
HARMONY_DB = (4, 11)  # below the lead: a top voice that is less soft than this is the melody


def accompany(lead: Clip, backing: np.ndarray, lead_db: float) -> Clip:
    """The lead, `lead_db` above the backing where it sounds. A short backing is repeated."""
    blocks = lead.samples[: len(lead.samples) // 1600 * 1600].reshape(-1, 1600).std(axis=1)
    level = np.sqrt(np.mean(blocks[blocks >= 0.1 * blocks.max()] ** 2))
    backing = np.resize(backing, len(lead.samples))
    gain = level / (backing.std() + 1e-9) * 10 ** (-lead_db / 20)
    return replace(lead, samples=lead.samples + gain * backing, accompanied=True)


def bands(
    random: Generator, count: int, seconds: float, font: str, repeating: float = 0
) -> list[tuple[Clip, np.ndarray]]:
    """Leads, each with the samples of its band; less those that the font cannot play."""
    groups = []
    for _ in range(count):
        chart = arrangements.random_chart(random, seconds)
        program, low, high = instruments.instrument(random, random.choice(LEAD_FAMILIES))
        while high < 66:
            program, low, high = instruments.instrument(random, random.choice(LEAD_FAMILIES))
        low = int(np.clip(random.normal(61, 8), max(low, 45), high - 14))
        melody = _tune(random, chart, low, low + 14, random.choice([0.05, 0.15, 0.25]), repeating)
        groups.append([(program, melody), *_band_parts(random, chart)])
    return [
        (lead, blend(random, backing, 4))
        for lead, *backing in _render_groups(random, groups, seconds, font)
    ]


def band_for(
    random: Generator, melody: np.ndarray, sixteenth: float, seconds: float, font: str
) -> tuple[Clip, np.ndarray]:
    """A given tune on a random lead, and the samples of a band that harmonises it."""
    melody = harmony.cut_to_length(melody - [0, 0.02, 0], seconds)
    melody[:, 2] += 12 * np.round((69 - melody[:, 2].mean()) / 12)
    seconds = min(seconds, melody[-1, 1] + 0.5)
    chart = arrangements.chart_for(melody, sixteenth, seconds)
    lead = ensembles.choose_program(random, LEAD_FAMILIES, melody), melody
    played, *backing = instruments.render(
        random, [lead, *_band_parts(random, chart)], seconds, font
    )
    return played, blend(random, backing, 4)


def keyboard_pieces(random: Generator, count: int, seconds: float, font: str) -> list[Clip]:
    """A tune over a bass voice, chords or both, all on one instrument."""
    groups = []
    for program in random.choice(KEYBOARDS, count).tolist():
        chart = arrangements.random_chart(random, seconds)
        low = int(np.clip(random.normal(65, 5), 55, ensembles.RANGES[program][1] - 16))
        melody = _tune(random, chart, low, low + 16, random.choice([0, 0.03, 0.1]))
        style = random.choice(["held", "struck", "struck", "broken", "broken"])
        choices = [
            arrangements.bass(random, chart, random.integers(33, 53)),
            _tune(random, chart, (bottom := random.integers(40, 52)), bottom + 16, 0.03),
            arrangements.chords(random, chart, (left := random.integers(43, 58)), left + 14, style),
        ]
        hands = [choices[n] for n in [(0,), (1,), (2,), (0, 2), (0, 2), (1, 2)][random.integers(6)]]
        if random.random() < 0.35:  # the pedal
            hands = [np.add(notes, [0, random.uniform(0.1, 0.6), 0]) for notes in hands]
        below = [
            harmony.cut_to_length(arrangements.keep_below(n, melody, 2), seconds) for n in hands
        ]
        groups.append([(program, notes) for notes in (melody, *below)])
    return [
        accompany(lead, blend(random, backing, 2), random.uniform(-5, 6))
        for lead, *backing in _render_groups(random, groups, seconds, font)
    ]


def chorales(
    random: Generator, count: int, seconds: float, font: str, softest_db: float = -np.inf
) -> list[Clip]:
    """Two to four equal voices, played or now and then sung. The top one is the melody."""
    groups, stems = [], []
    for size in random.choice([2, 3, 4, 4], count):
        chosen = sorted(random.choice(4, size, False))
        ranges = np.add([ensembles.CHOIR[voice] for voice in chosen], random.choice([0, 0, -4, 5]))
        top, *others = harmony.voices(random, ranges, seconds)
        lines = [top, *(arrangements.keep_below(notes, top, 0) for notes in others)]
        if random.random() < 0.12:
            stems.append([voices.synthesise_voice(random, "singing", n, seconds) for n in lines])
            continue
        family = (
            [random.choice(ensembles.SUSTAINED)] if random.random() < 0.35 else ensembles.SUSTAINED
        )
        groups.append([(ensembles.choose_program(random, family, n), n) for n in lines])
    return [
        top_voice(random, each, softest_db)
        for each in stems + _render_groups(random, groups, seconds, font)
    ]


def top_voice(random: Generator, stems: Sequence[Clip], softest_db: float = -np.inf) -> Clip:
    """The first stem as the melody, among others that are about as loud."""
    detuned = [degrade.transpose(stem, random.normal(0, 0.04)) for stem in stems[1:]]
    lead_db = max(random.normal(0, 3), softest_db) - 10 * np.log10(len(detuned))
    return accompany(stems[0], blend(random, detuned, 2.5), lead_db)


def harmonised_leads(
    random: Generator, count: int, seconds: float, font: str
) -> list[tuple[Clip, np.ndarray | None]]:
    """Leads with softer voices that move with them, and for some the samples of a band."""
    groups, stems, sizes = [], [], []
    for _ in range(count):
        chart, low = arrangements.random_chart(random, seconds), int(random.integers(46, 66))
        tune = _tune(random, chart, low, low + 13, random.choice([0.03, 0.15]))
        steps = random.choice(HARMONY_STEPS, random.choice([1, 1, 1, 2]), False)
        lines = [tune, *(_parallel_line(random, tune, step) for step in steps)]
        if random.random() < 0.3:
            stems.append([voices.synthesise_voice(random, "singing", n, seconds) for n in lines])
            continue
        families = ["voice"] if random.random() < 0.6 else ensembles.SUSTAINED
        programs = [ensembles.choose_program(random, families, notes) for notes in lines]
        programs = programs[:1] * len(lines) if random.random() < 0.6 else programs
        band = _band_parts(random, chart) if random.random() < 0.4 else []
        groups.append([*zip(programs, lines, strict=True), *band])
        sizes.append(len(lines))
    played = iter(instruments.render(random, [p for each in groups for p in each], seconds, font))
    stems += [list(islice(played, len(group))) for group in groups]
    sizes = [len(each) for each in stems[: len(stems) - len(sizes)]] + sizes
    return [
        (
            harmonise(random, each[0], [voice.samples for voice in each[1:size]]),
            blend(random, each[size:], 4) if each[size:] else None,
        )
        for each, size in zip(stems, sizes, strict=True)
        if instruments.is_complete(each[0])
    ]


def harmonise(random: Generator, lead: Clip, others: Sequence[np.ndarray]) -> Clip:
    samples = lead.samples.copy()
    for each in others:
        gain = 10 ** (-random.uniform(*HARMONY_DB) / 20) * lead.samples.std() / (each.std() + 1e-9)
        samples += gain * np.resize(each, len(samples))
    return replace(lead, samples=samples, accompanied=True)


def _parallel_line(random: Generator, tune: np.ndarray, step: int) -> np.ndarray:
    """At that interval throughout, or bent by a semitone to the pitches that the tune has."""
    line = np.add(tune, [0, 0, step])
    if random.random() < 0.6:
        outside = ~np.isin(line[:, 2] % 12, tune[:, 2] % 12)
        line[:, 2] += outside * np.where(np.isin((line[:, 2] + 1) % 12, tune[:, 2] % 12), 1, -1)
    line[:, :2] += random.choice([0, random.uniform(0, 0.03)])
    return line


def _tune(random: Generator, chart: arrangements.Chart, *options: float) -> np.ndarray:
    while len(notes := arrangements.tune(random, chart, *options)) == 0:
        pass
    return notes


def _band_parts(random: Generator, chart: arrangements.Chart) -> list[Part]:
    parts = []
    for style in random.choice(list(CHORD_PROGRAMS), random.choice([1, 2, 2, 3]), False):
        low = int(random.integers(43, 62))
        notes = arrangements.chords(random, chart, low, low + random.integers(12, 22), style)
        parts.append((int(random.choice(CHORD_PROGRAMS[style])), notes))
    if random.random() < 0.85:
        parts.append(
            (int(random.choice(BASSES)), arrangements.bass(random, chart, random.integers(28, 38)))
        )
    if random.random() < 0.75:
        parts.append((instruments.DRUMS, arrangements.drums(random, chart)))
    return parts


def _render_groups(
    random: Generator, groups: list[list[Part]], seconds: float, font: str
) -> list[list[Clip]]:
    """The stems of each group whose first part the font can play."""
    if not groups:
        return []
    stems = iter(
        instruments.render(random, [part for each in groups for part in each], seconds, font)
    )
    rendered = [list(islice(stems, len(group))) for group in groups]
    return [group for group in rendered if instruments.is_complete(group[0])]


def blend(random: Generator, stems: Sequence[Clip], spread_db: float) -> np.ndarray:
    samples = np.zeros(max(len(stem.samples) for stem in stems), np.float32)
    for stem in stems:
        gain = 10 ** (random.normal(0, spread_db) / 20) / max(stem.samples.std(), 1e-4)
        samples[: len(stem.samples)] += gain * stem.samples
    return samples
