"""What is heard of a band: the odds of its beats, and its chords."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from cochlea.support.drawing import BLUE, GREY, RED, axes_or_new, pool_rows
from transcription.figures.common import as_score, even_times, finish_panel
from transcription.frames import semitones
from transcription.grouping.note_decoding import probability
from transcription.harmony import NO_CHORD, Harmony
from transcription.notation.chords.hearing import chord_shares
from transcription.notation.score import Score
from transcription.notes import NAMES, Note, Transcription

MOST_LINES = 300  # more beats or bars than this would only grey the panel
MOST_LETTERS = 110  # of chord symbols, that fit across a panel
PULSE_TOP = 1.3  # the lines of the beats stand out above the odds, which hide them


def pulse(
    result: Transcription | Score, *, reference: Sequence[Note] = (), ax: Axes | None = None
) -> Axes:
    """Draw the ear's odds of a beat, from 0 to 1, with the score's beats, and its bars in red.

    `result` is a transcription or its score. `reference` has true notes to draw underneath. `ax`
    gives the axes to draw on, which are returned.
    """
    score, ax = as_score(result), axes_or_new(ax)
    if band := score.performance._cues.band:
        odds = pool_rows(probability(band.beat))
        ax.fill_between(even_times(score.performance, odds), odds, color=BLUE, linewidth=0)
    is_line = score._bars.beats(score._last_tick)[1] == 1
    for times, colour in ((score.beats[~is_line], GREY), (score.beats[is_line], RED)):
        if len(times) < MOST_LINES:
            ax.vlines(times, 0, PULSE_TOP, colour, linewidth=1.2, zorder=0)
    ax.set(ylim=(0, PULSE_TOP), yticks=(0, 1), ylabel="Odds of\na beat")
    return finish_panel(score.performance, ax)


def chords(
    result: Transcription | Score, *, reference: Sequence[Note] = (), ax: Axes | None = None
) -> Axes:
    """Draw the odds that each pitch class is in the chord, in grey, under the score's chords.

    `result` is a transcription or its score. `reference` has true notes to draw underneath. `ax`
    gives the axes to draw on, which are returned.
    """
    score, ax = as_score(result), axes_or_new(ax)
    heard, end = score.performance, score.performance.start + score.performance.duration
    if band := heard._cues.band:
        shares, _ = chord_shares(band, float(semitones(score.a4)) - 69)
        members = [np.isin(range(12), Harmony.numbered(n).classes) for n in range(NO_CHORD)]
        odds = pool_rows(shares[:, :NO_CHORD] @ np.array(members, np.float32))
        extent = heard.start, max(end, heard.start + 0.01), -0.5, 11.5
        ax.imshow(
            odds.T,
            "Greys",
            vmin=0,
            vmax=1.3,
            aspect="auto",
            origin="lower",
            extent=extent,
            interpolation="none",
        )
    starts = np.clip([*(chord.time for chord in score.chords), end], heard.start, end)
    for chord, start, stop in zip(score.chords, starts, starts[1:], strict=False):
        if (stop - start) * MOST_LETTERS > (len(chord.symbol) + 0.5) * heard.duration:
            ax.text(start, 12.2, chord.symbol, color=RED, fontsize="small", clip_on=True)
    ax.set(ylim=(-0.5, 14.5), ylabel="Chords\n(pitch class)")
    ax.set_yticks(range(0, 12, 4), NAMES[::4])
    return finish_panel(heard, ax)
