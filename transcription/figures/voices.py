"""The panels for several voices."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from cochlea import Ear
from cochlea.drawing import BLUE, GREEN, GREY, MOST_COLUMNS, ORANGE, RED, axes_or_new
from cochlea.errors import require_number
from transcription import spans
from transcription.figures.common import begin, end, legend, note_bars, pitch_axis, pitch_map
from transcription.frames import Floats
from transcription.hearing import DELAYS_S, PARAMETERS, SECTIONS, heard_frequencies
from transcription.notes import Note, Transcription
from transcription.pitch.histograms import BIN_PITCHES
from transcription.polyphony import interference
from transcription.polyphony.cleft import HOP
from transcription.polyphony.grid import STEP_FRAMES, STEP_S
from transcription.polyphony.maps import cue_maps
from transcription.polyphony.roll import CHUNK_STEPS
from transcription.polyphony.spectrum import COLUMNS, RATE_HZ, WINDOW
from transcription.stages import Stages

VOICE_COLOURS = (BLUE, RED, GREEN, "#CC79A7", "#56B4E9", "#000000")  # Okabe and Ito's
SETTLING_S = 0.5  # that the ear runs before the stretch whose beats are drawn


def trajectories(
    result: Transcription, *, reference: Sequence[Note] = (), ax: Axes | None = None
) -> Axes:
    """The partial trajectories, and in colour the masked partials that only beats reveal."""
    stages, ax = begin(result, ax)
    partials, masked = _maps(stages, "partials", "masked")
    pitch_map(ax, result, partials, "Strength\n(log re rest)")
    steps, bins = np.nonzero((masked > masked.max() / 2) & (partials == 0))
    times = result.start + steps * result.duration / len(masked)
    ax.plot(times, BIN_PITCHES[bins], ",", color=RED, rasterized=True)
    ax.set_ylabel("Partials, masked\nin red (Hz)")
    return end(result, ax, onsets=reference)


def hypotheses(
    result: Transcription, *, reference: Sequence[Note] = (), ax: Axes | None = None
) -> Axes:
    """How well its harmonics support each partial as a fundamental."""
    stages, ax = begin(result, ax)
    pitch_map(ax, result, _maps(stages, "hypotheses")[0], "Support\n(cube root)")
    ax.set_ylabel("Pitch\nhypotheses (Hz)")
    return end(result, ax, onsets=reference)


def streams(
    result: Transcription, *, reference: Sequence[Note] = (), ax: Axes | None = None
) -> Axes:
    """The notes, with a colour for each voice. This one needs no stages."""
    ax = axes_or_new(ax)
    note_bars(ax, reference, height=1.8, color=ORANGE, alpha=0.4, linewidth=0, label="reference")
    for voice in sorted({note.voice for note in result.notes}):
        line = [note for note in result.notes if note.voice == voice]
        colour = VOICE_COLOURS[(voice - 1) % len(VOICE_COLOURS)]
        corners = [(time, note.pitch) for note in line for time in (note.onset, note.offset)]
        ax.plot(*np.transpose(corners), color=colour, linewidth=0.4)
        note_bars(ax, line, facecolor=colour, edgecolor="white", lw=0.3, label=f"voice {voice}")
    pitch_axis(ax, [*result.notes, *reference])
    if result.notes or reference:
        legend(ax)
    return end(result, ax)


def beats(
    result: Transcription,
    *,
    time: float | None = None,
    frequency: float | None = None,
    reference: Sequence[Note] = (),
    ax: Axes | None = None,
) -> Axes:
    """One section's beating transmitter around `time` (s), with its AMDF inset.

    The section is the one nearest to `frequency` (Hz, up to 1.6 kHz). What is not given is
    chosen where the beats are deepest.
    """
    stages, ax = begin(result, ax)
    depth, cf = stages.cleft.beat_depth, heard_frequencies()[COLUMNS[: interference.BEATING]]
    sections = np.arange(len(cf))
    if frequency is not None:
        frequency = require_number("frequency", frequency, 0, unit="Hz", above=True)
        sections = np.abs(np.log(cf / frequency)).argmin(keepdims=True)
    if time is None:
        lasting = np.minimum.reduce([np.roll(depth[:, sections], n, 0) for n in range(-4, 5)])
        time = result.start + int(lasting.max(axis=1).argmax()) * STEP_S
    time = require_number("time", time, result.start, result.start + result.duration, "s")
    step = min(round((time - result.start) / STEP_S), len(depth) - 1)
    section = sections[depth[step, sections].argmax()]

    signal = _transmitter(stages, COLUMNS[section], time - result.start)
    envelope = interference.envelope(signal)
    times = time + (np.arange(WINDOW) - WINDOW / 2) / RATE_HZ
    ax.plot(times, signal + 1, color=GREY, linewidth=0.6, label="transmitter")
    ax.plot(times[:: interference.TICK], envelope + 1, color=BLUE, label="envelope")
    ax.set(xlim=(times[0], times[-1]), ylim=(0, 2.3 * (signal.max() + 1)), xlabel="Time (s)")
    ax.set_ylabel(f"Section {SECTIONS[COLUMNS[section]]}, CF {cf[section]:.0f} Hz\n(re rest)")
    ax.legend(loc="upper left", frameon=False)

    inset = ax.inset_axes((0.55, 0.66, 0.43, 0.31))
    lags_ms = 1000 * interference.LAGS / interference.ENVELOPE_RATE_HZ
    inset.plot(lags_ms, interference.amdf(envelope[None], HOP)[0, 0], color=BLUE)
    inset.set(xlim=(0, lags_ms[-1]), ylim=(0, None), xlabel="Lag (ms)", ylabel="AMDF\n(re rest)")
    if beat_hz := float(stages.cleft.beat_hz[step, section]):
        inset.axvline(1000 / beat_hz, color=RED, linewidth=1, label=f"{beat_hz:.0f} Hz")
        inset.legend(loc="upper right", fontsize="small")
    return ax


def _maps(stages: Stages, *names: str) -> list[Floats]:
    """Thinned as they are made, so that a long recording needs no more memory."""
    cleft, cues = stages.cleft, stages.cues
    steps = len(cues.salience[::STEP_FRAMES])
    stride, parts = max(steps // MOST_COLUMNS, 1), []
    for start in range(0, steps, CHUNK_STEPS):
        maps = cue_maps(cues, cleft, slice(start, start + CHUNK_STEPS))
        parts.append([maps[name][-start % stride :: stride].copy() for name in names])
    return [np.concatenate(each) for each in zip(*parts, strict=True)]


def _transmitter(stages: Stages, column: int, time: float) -> Floats:
    """One window of one section, over rest."""
    lead, rate = SETTLING_S + WINDOW / 2 / RATE_HZ, spans.RATE_HZ
    heard = spans.excerpt(stages.recording, max(time - lead, 0), time + lead).pascals
    excerpt = np.pad(heard, (round(max(lead - time, 0) * rate), round(2 * lead * rate)))
    ear = Ear(PARAMETERS, output_rate=RATE_HZ, sections=[SECTIONS[column]])
    window = ear.process(excerpt).transmitter[round((SETTLING_S + DELAYS_S[column]) * RATE_HZ) :]
    return window[:WINDOW, 0] / PARAMETERS.hair_cell.resting_transmitter - 1
