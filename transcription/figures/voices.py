"""The panels for several voices."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from cochlea import Ear
from cochlea.support.drawing import BLUE, GREEN, GREY, MOST_COLUMNS, ORANGE, RED, axes_or_new
from cochlea.support.errors import require_number
from transcription.figures.common import (
    add_legend,
    begin_panel,
    draw_notes,
    draw_pitch_map,
    finish_panel,
    set_pitch_axis,
)
from transcription.frames import COARSE_FRAME_S, FRAME_S, Floats, hertz, take_rows
from transcription.hearing import interference
from transcription.hearing.histograms import BIN_PITCHES
from transcription.hearing.listener import CueFrames
from transcription.hearing.maps import widen
from transcription.hearing.sections import DELAYS_S, PARAMETERS, SECTIONS, section_frequencies
from transcription.hearing.spectra import Detail
from transcription.hearing.summary_spectrum import LONG
from transcription.hearing.windows import HOP, RATE_HZ
from transcription.methods.rules.hypotheses import (
    PartialMaps,
    partial_amplitudes,
    partial_maps,
    pitch_hypotheses,
)
from transcription.methods.rules.octaves import Verdict
from transcription.methods.rules.voices import judge_cues
from transcription.methods.stages import Stages
from transcription.notes import Note, Transcription
from transcription.recording import spans

VOICE_COLOURS = (BLUE, RED, GREEN, "#CC79A7", "#56B4E9", "#000000")  # Okabe and Ito's palette
CHUNK_FRAMES = 6000  # a minute
OVERTONE_SEMITONES = 14  # shown above the highest note
SETTLING_S = 0.5  # the ear runs this long before the window whose beats are drawn


def trajectories(
    result: Transcription, *, reference: Sequence[Note] = (), ax: Axes | None = None
) -> Axes:
    """Draw the partials' trajectories, and in red the masked partials that only beats reveal.

    `result` is a transcription or its score. `reference` has true notes to draw underneath. `ax`
    gives the axes to draw on, which are returned.
    """
    stages, ax = begin_panel(result, ax)
    partials, masked = _thinned_maps(stages, lambda maps: (maps.locked, maps.masked))
    draw_pitch_map(ax, result, np.log1p(widen(partials)), "Strength\n(log re rest)")
    rows, bins = np.nonzero((masked > masked.max() / 4) & (partials == 0))
    times = result.start + rows * result.duration / len(masked)
    ax.plot(times, BIN_PITCHES[bins], ",", color=RED, rasterized=True)
    ax.set_ylabel("Partials, masked\nin red (Hz)")
    return finish_panel(result, ax, onsets=reference)


def hypotheses(
    result: Transcription, *, reference: Sequence[Note] = (), ax: Axes | None = None
) -> Axes:
    """Draw the pitch hypotheses: how well its harmonics support each partial as a fundamental.

    `result` is a transcription or its score. `reference` has true notes to draw underneath. `ax`
    gives the axes to draw on, which are returned.
    """
    stages, ax = begin_panel(result, ax)
    (support,) = _thinned_maps(
        stages, lambda maps: [pitch_hypotheses(partial_amplitudes(maps.fused))]
    )
    draw_pitch_map(ax, result, support, "Support\n(cube root)")
    ax.set_ylabel("Pitch\nhypotheses (Hz)")
    return finish_panel(result, ax, onsets=reference)


def tones(result: Transcription, *, reference: Sequence[Note] = (), ax: Axes | None = None) -> Axes:
    """Draw the pitch trajectories, as the method `rules` judges them.

    A tone on a harmonic of a lower one is an overtone, unless their fates differ.

    `result` is a transcription or its score. `reference` has true notes to draw underneath. `ax`
    gives the axes to draw on, which are returned.
    """
    stages, ax = begin_panel(result, ax)
    draw_notes(ax, reference, height=1.8, color=ORANGE, alpha=0.4, linewidth=0, label="reference")
    kinds: dict[tuple[str, str], list[Floats]] = {}
    for start, verdict in _verdicts(stages, result.start):
        tone = verdict.tone
        kind = ("overtone", GREY)
        if verdict.is_note:
            kind = ("note", BLUE) if verdict.lower is None else ("note on a harmonic", RED)
        times = start + np.arange(tone.start, tone.stop) * FRAME_S
        kinds.setdefault(kind, []).append(np.column_stack([times, tone.track]))
    for (label, colour), lines in sorted(kinds.items()):
        ax.add_collection(LineCollection(lines, color=colour, linewidth=1.1, label=label))
    set_pitch_axis(ax, [*result.notes, *reference])
    low, high = ax.get_ylim()
    ax.set(ylim=(low, high + OVERTONE_SEMITONES), ylabel="Pitch\ntrajectories")
    if kinds or reference:
        add_legend(ax)
    return finish_panel(result, ax)


def octaves(
    result: Transcription,
    *,
    time: float | None = None,
    reference: Sequence[Note] = (),
    ax: Axes | None = None,
) -> Axes:
    """Draw the strength curves of two tones an octave apart, which `rules` compares.

    The pair is the one nearest to `time` (s). Without a time, it is the least alike.

    `result` is a transcription or its score. `reference` has true notes to draw underneath. `ax`
    gives the axes to draw on, which are returned.
    """
    stages, ax = begin_panel(result, ax)
    if time is not None:
        time = require_number("time", time, result.start, result.start + result.duration, "s")
    pairs = [
        (start + np.array([each.tone.start, each.tone.stop]) * FRAME_S, each, each.lower)
        for start, each in _verdicts(stages, result.start)
        if each.lower is not None and round(each.tone.pitch - each.lower.pitch) == 12
    ]
    ax.set(xlabel="Time (s)", ylabel="Amplitude of three\nharmonics (1 is clear)")
    if not pairs:
        ax.text(0.5, 0.5, "no tones are an octave apart", ha="center", transform=ax.transAxes)
        return ax
    (onset, _), verdict, lower = min(
        pairs,
        key=lambda pair: -pair[1].independence if time is None else abs(pair[0].mean() - time),
    )
    upper, role = verdict.tone, "a note of its own" if verdict.is_note else "an overtone"
    curves = {f"{hertz(upper.pitch):.0f} Hz, {role}": (upper, (0, 1, 2), RED)}
    curves[f"{hertz(lower.pitch):.0f} Hz, its odd harmonics"] = (lower, (0, 2, 4), BLUE)
    for label, (tone, harmonics, colour) in curves.items():
        times = onset + (np.arange(tone.start, tone.stop) - upper.start) * FRAME_S
        ax.plot(times, tone.harmonics[:, harmonics].sum(axis=1), color=colour, label=label)
    ax.set_ylim(0, 1.3 * ax.get_ylim()[1])
    ax.legend(loc="upper left", frameon=False, ncols=2)
    return ax


def streams(
    result: Transcription, *, reference: Sequence[Note] = (), ax: Axes | None = None
) -> Axes:
    """Draw the notes with a colour for each voice. This works without `keep_stages`.

    `result` is a transcription or its score. `reference` has true notes to draw underneath. `ax`
    gives the axes to draw on, which are returned.
    """
    ax = axes_or_new(ax)
    draw_notes(ax, reference, height=1.8, color=ORANGE, alpha=0.4, linewidth=0, label="reference")
    for voice in sorted({note.voice for note in result.notes}):
        members = [note for note in result.notes if note.voice == voice]
        colour = VOICE_COLOURS[(voice - 1) % len(VOICE_COLOURS)]
        corners = [(time, note.pitch) for note in members for time in (note.onset, note.offset)]
        ax.plot(*np.transpose(corners), color=colour, linewidth=0.4)
        draw_notes(ax, members, facecolor=colour, edgecolor="white", lw=0.3, label=f"voice {voice}")
    set_pitch_axis(ax, [*result.notes, *reference])
    if result.notes or reference:
        add_legend(ax)
    return finish_panel(result, ax)


def beats(
    result: Transcription,
    *,
    time: float | None = None,
    frequency: float | None = None,
    reference: Sequence[Note] = (),
    ax: Axes | None = None,
) -> Axes:
    """Draw the beats in one section's transmitter around `time` (s).

    The section is the one nearest to `frequency` (Hz, up to 1.6 kHz). Without a time or a
    frequency, the deepest beats are chosen. An inset shows the envelope's average magnitude
    difference function (AMDF).

    `result` is a transcription or its score. `reference` has true notes to draw underneath. `ax`
    gives the axes to draw on, which are returned.
    """
    stages, ax = begin_panel(result, ax)
    rates, depth = stages.cues(Detail.BEATS).require_spectra().require_beats()
    cf = section_frequencies()[LONG.columns[: interference.BEATING_SECTIONS]]
    sections = np.arange(len(cf))
    if frequency is not None:
        frequency = require_number("frequency", frequency, 0, unit="Hz", above=True)
        sections = np.abs(np.log(cf / frequency)).argmin(keepdims=True)
    if time is None:
        lasting = np.minimum.reduce([np.roll(depth[:, sections], n, 0) for n in range(-4, 5)])
        time = result.start + int(lasting.max(axis=1).argmax()) * COARSE_FRAME_S
    time = require_number("time", time, result.start, result.start + result.duration, "s")
    row = min(round((time - result.start) / COARSE_FRAME_S), len(depth) - 1)
    section = sections[depth[row, sections].argmax()]

    signal = _transmitter(stages, LONG.columns[section], time - result.start)
    envelope = interference.envelope(signal)
    times = time + (np.arange(LONG.width) - LONG.width / 2) / RATE_HZ
    ax.plot(times, signal + 1, color=GREY, linewidth=0.6, label="transmitter")
    ax.plot(times[:: interference.TICK], envelope + 1, color=BLUE, label="envelope")
    ax.set(xlim=(times[0], times[-1]), ylim=(0, 2.3 * (signal.max() + 1)), xlabel="Time (s)")
    ax.set_ylabel(f"Section {SECTIONS[LONG.columns[section]]}, CF {cf[section]:.0f} Hz\n(re rest)")
    ax.legend(loc="upper left", frameon=False)

    inset = ax.inset_axes((0.55, 0.66, 0.43, 0.31))
    lags_ms = 1000 * interference.LAGS / interference.ENVELOPE_RATE_HZ
    inset.plot(lags_ms, interference.amdf(envelope[None], HOP)[0, 0], color=BLUE)
    inset.set(xlim=(0, lags_ms[-1]), ylim=(0, None), xlabel="Lag (ms)", ylabel="AMDF\n(re rest)")
    if beat_hz := float(rates[row, section]):
        inset.axvline(1000 / beat_hz, color=RED, linewidth=1, label=f"{beat_hz:.0f} Hz")
        inset.legend(loc="upper right", fontsize="small")
    return ax


def _chunks(stages: Stages) -> Iterator[tuple[int, CueFrames]]:
    """The first frame and the cues of pieces whose maps fit in memory."""
    cues = stages.cues(Detail.BEATS)
    for first in range(0, len(cues.salience), CHUNK_FRAMES):
        yield first, take_rows(cues, slice(first, first + CHUNK_FRAMES))


def _thinned_maps(
    stages: Stages, choose: Callable[[PartialMaps], Sequence[Floats]]
) -> list[Floats]:
    stride = max(len(stages.cues(Detail.BEATS).salience) // MOST_COLUMNS, 1)
    chunks = [
        [each[-first % stride :: stride].copy() for each in choose(partial_maps(cues))]
        for first, cues in _chunks(stages)
    ]
    return [np.concatenate(each) for each in zip(*chunks, strict=True)]


def _verdicts(stages: Stages, start: float) -> Iterator[tuple[float, Verdict]]:
    """Each with the time from which its frames count."""
    for first, cues in _chunks(stages):
        yield from ((start + first * FRAME_S, verdict) for verdict in judge_cues(cues))


def _transmitter(stages: Stages, column: int, time: float) -> Floats:
    """One section's transmitter in a window around `time`, over its resting value, less 1."""
    lead, rate = SETTLING_S + LONG.width / 2 / RATE_HZ, spans.RATE_HZ
    pascals = spans.single_span(stages.recording, max(time - lead, 0), time + lead).pascals
    excerpt = np.pad(pascals, (round(max(lead - time, 0) * rate), round(2 * lead * rate)))
    ear = Ear(PARAMETERS, output_rate=RATE_HZ, sections=[SECTIONS[column]])
    window = ear.process(excerpt).transmitter[round((SETTLING_S + DELAYS_S[column]) * RATE_HZ) :]
    return window[: LONG.width, 0] / PARAMETERS.hair_cell.resting_transmitter - 1
