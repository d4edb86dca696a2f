"""The panels for several voices."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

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
from transcription.frames import COARSE_FRAME_S, COARSE_STRIDE, Floats
from transcription.hearing import beats as beating
from transcription.hearing.histograms import BIN_PITCHES
from transcription.hearing.sections import DELAYS_S, PARAMETERS, SECTIONS, section_frequencies
from transcription.hearing.summary_spectrum import LONG
from transcription.hearing.windows import HOP, RATE_HZ
from transcription.methods.auditory.key_cues import cue_maps
from transcription.methods.auditory.key_roll import CHUNK_COARSE_FRAMES
from transcription.methods.stages import Stages
from transcription.notes import Note, Transcription
from transcription.recording import spans

VOICE_COLOURS = (BLUE, RED, GREEN, "#CC79A7", "#56B4E9", "#000000")  # Okabe and Ito's palette
SETTLING_S = 0.5  # the ear runs this long before the window whose beats are drawn


def trajectories(
    result: Transcription, *, reference: Sequence[Note] = (), ax: Axes | None = None
) -> Axes:
    """Draw the partials' trajectories, and in red the masked partials that only beats reveal."""
    stages, ax = begin_panel(result, ax)
    partials, masked = _thinned_cue_maps(stages, "partials", "masked")
    draw_pitch_map(ax, result, partials, "Strength\n(log re rest)")
    rows, bins = np.nonzero((masked > masked.max() / 2) & (partials == 0))
    times = result.start + rows * result.duration / len(masked)
    ax.plot(times, BIN_PITCHES[bins], ",", color=RED, rasterized=True)
    ax.set_ylabel("Partials, masked\nin red (Hz)")
    return finish_panel(result, ax, onsets=reference)


def hypotheses(
    result: Transcription, *, reference: Sequence[Note] = (), ax: Axes | None = None
) -> Axes:
    """Draw the pitch hypotheses: how well its harmonics support each partial as a fundamental."""
    stages, ax = begin_panel(result, ax)
    draw_pitch_map(ax, result, _thinned_cue_maps(stages, "hypotheses")[0], "Support\n(cube root)")
    ax.set_ylabel("Pitch\nhypotheses (Hz)")
    return finish_panel(result, ax, onsets=reference)


def streams(
    result: Transcription, *, reference: Sequence[Note] = (), ax: Axes | None = None
) -> Axes:
    """Draw the notes with a colour for each voice. This works without `keep_stages`."""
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
    """
    stages, ax = begin_panel(result, ax)
    spectra = stages.cues(with_spectra=True).require_spectra()
    depth, cf = spectra.beat_depth, section_frequencies()[LONG.columns[: beating.BEATING_SECTIONS]]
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
    envelope = beating.envelope(signal)
    times = time + (np.arange(LONG.width) - LONG.width / 2) / RATE_HZ
    ax.plot(times, signal + 1, color=GREY, linewidth=0.6, label="transmitter")
    ax.plot(times[:: beating.TICK], envelope + 1, color=BLUE, label="envelope")
    ax.set(xlim=(times[0], times[-1]), ylim=(0, 2.3 * (signal.max() + 1)), xlabel="Time (s)")
    ax.set_ylabel(f"Section {SECTIONS[LONG.columns[section]]}, CF {cf[section]:.0f} Hz\n(re rest)")
    ax.legend(loc="upper left", frameon=False)

    inset = ax.inset_axes((0.55, 0.66, 0.43, 0.31))
    lags_ms = 1000 * beating.LAGS / beating.ENVELOPE_RATE_HZ
    inset.plot(lags_ms, beating.amdf(envelope[None], HOP)[0, 0], color=BLUE)
    inset.set(xlim=(0, lags_ms[-1]), ylim=(0, None), xlabel="Lag (ms)", ylabel="AMDF\n(re rest)")
    if beat_hz := float(spectra.beat_hz[row, section]):
        inset.axvline(1000 / beat_hz, color=RED, linewidth=1, label=f"{beat_hz:.0f} Hz")
        inset.legend(loc="upper right", fontsize="small")
    return ax


def _thinned_cue_maps(stages: Stages, *names: str) -> list[Floats]:
    """The named cue maps, thinned chunk by chunk so that long recordings fit in memory."""
    cues = stages.cues(with_spectra=True)
    rows = len(cues.salience[::COARSE_STRIDE])
    stride, chunks = max(rows // MOST_COLUMNS, 1), []
    for start in range(0, rows, CHUNK_COARSE_FRAMES):
        maps = cue_maps(cues, slice(start, start + CHUNK_COARSE_FRAMES))
        chunks.append([maps[name][-start % stride :: stride].copy() for name in names])
    return [np.concatenate(each) for each in zip(*chunks, strict=True)]


def _transmitter(stages: Stages, column: int, time: float) -> Floats:
    """One section's transmitter in a window around `time`, over its resting value, less 1."""
    lead, rate = SETTLING_S + LONG.width / 2 / RATE_HZ, spans.RATE_HZ
    pascals = spans.single_span(stages.recording, max(time - lead, 0), time + lead).pascals
    excerpt = np.pad(pascals, (round(max(lead - time, 0) * rate), round(2 * lead * rate)))
    ear = Ear(PARAMETERS, output_rate=RATE_HZ, sections=[SECTIONS[column]])
    window = ear.process(excerpt).transmitter[round((SETTLING_S + DELAYS_S[column]) * RATE_HZ) :]
    return window[: LONG.width, 0] / PARAMETERS.hair_cell.resting_transmitter - 1
