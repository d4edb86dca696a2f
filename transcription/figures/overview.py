"""The stages of a transcription on one time axis."""

from collections.abc import Sequence
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from cochlea.support.drawing import figure_for_file
from cochlea.support.errors import ParameterError, require_choice
from cochlea.support.fonts import set_fonts
from cochlea.support.text import escape_controls
from transcription.figures import band, music, panels, voices
from transcription.hearing.spectra import Detail
from transcription.notation.beats.pulse import hear_pulse
from transcription.notation.chords.hearing import has_chords
from transcription.notation.score import Score
from transcription.notes import Note, Transcription, Voices

ONE_VOICE = ("waveform", "cochleagram", "histogram", "pitch", "partials", "onsets", "notes")
SEVERAL_VOICES = ("waveform", "cochleagram", "trajectories", "hypotheses", "streams")
OF_A_BAND = ("pulse", "chords")
BY_RULES = ("waveform", "trajectories", "hypotheses", "tones", "streams")
PANELS = {name: getattr(panels, name) for name in ONE_VOICE} | {
    name: getattr(voices, name) for name in (*BY_RULES[1:], "beats", "octaves")
}
OF_SCORE = {
    "melody": music.melody,
    "quantisation": music.quantisation,
    "pulse": band.pulse,
    "chords": band.chords,
}
WITH_BEATS = ("trajectories", "hypotheses", "tones", "beats", "octaves")
ALONE = ("beats", "octaves", "quantisation")  # these do not share the time axis
WIDTH_INCHES, PANEL_INCHES, FRAME_INCHES = 9.0, 1.25, 1.0


def stages(
    result: Transcription | Score,
    *,
    only: Sequence[str] | None = None,
    reference: Sequence[Note] = (),
    axes: Sequence[Axes] | None = None,
) -> list[Axes]:
    """Draw the stages of a transcription as panels on one time axis.

    The default panels depend on whether there is one voice or several; `only` names others. `axes`,
    if given, needs one entry for each panel.

    `result` is a transcription or its score. `reference` has true notes to draw underneath.
    """
    names = _choose_stages(result, only)
    if axes is None:
        from matplotlib import pyplot

        axes = _stack_axes(
            pyplot.figure(figsize=_figure_inches(len(names)), layout="constrained"), len(names)
        )
    if len(axes) != len(names):
        raise ParameterError(f"{len(names)} stages need as many axes, not {len(axes)}")
    for name, ax in zip(names, axes, strict=True):
        if name in OF_SCORE:
            OF_SCORE[name](result, reference=reference, ax=ax)
        else:
            PANELS[name](_performance(result), reference=reference, ax=ax)
    for ax in axes[:-1]:
        ax.set_xlabel("")
    return list(axes)


def stage_names(only: Sequence[str]) -> list[str]:
    names = [only] if isinstance(only, str) else list(only)
    for name in names or [""]:
        require_choice("a stage", name, PANELS | OF_SCORE)
        if name in ALONE and len(names) > 1:
            raise ParameterError(f"the stage {name} has an axis of its own, so it is drawn alone")
    return names


def needed_detail(only: Sequence[str] | None, most_voices: Voices) -> Detail:
    """With which a recording has to be heard, so that its figure need not hear it again."""
    names = only or (ONE_VOICE if most_voices == 1 else SEVERAL_VOICES)
    return Detail.BEATS if set(names) & set(WITH_BEATS) else Detail.ONE_VOICE


def save_stages(
    result: Transcription | Score,
    path: Path,
    only: Sequence[str] | None,
    reference: Sequence[Note],
    title: str,
) -> None:
    names, heard = _choose_stages(result, only), _performance(result)._cues.band
    if only is None and (has_chords(heard) or hear_pulse(heard)):
        names += OF_A_BAND
    with figure_for_file(path, *_figure_inches(len(names))) as figure:
        axes = stages(result, only=names, reference=reference, axes=_stack_axes(figure, len(names)))
        set_fonts(axes[0].set_title(escape_controls(title), parse_math=False))
        figure.align_ylabels()


def _performance(result: Transcription | Score) -> Transcription:
    return result.performance if isinstance(result, Score) else result


def _choose_stages(result: Transcription | Score, only: Sequence[str] | None) -> list[str]:
    if only is not None:
        return stage_names(only)
    performance = _performance(result)
    if all(note.voice == 1 for note in performance.notes):
        return list(ONE_VOICE)
    return list(BY_RULES if performance.method == "rules" else SEVERAL_VOICES)


def _figure_inches(count: int) -> tuple[float, float]:
    return WIDTH_INCHES, FRAME_INCHES + PANEL_INCHES * max(count, 2.5)


def _stack_axes(figure: Figure, count: int) -> list[Axes]:
    return list(figure.subplots(count, sharex=True, squeeze=False)[:, 0])
