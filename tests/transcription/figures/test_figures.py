from pathlib import Path

import numpy as np
import pytest
import soundfile
from matplotlib.figure import Figure

import cochlea
from tests.signals import performed, played
from transcription import Note, figures, notate, transcribe
from transcription.figures.overview import PANELS

SOUND = played([(0.1, 0.4, 60), (0.5, 0.8, 67)])


@pytest.mark.parametrize("sound", [SOUND, cochlea.Sound(np.zeros(10), 8000)])
def test_the_stages_share_one_time_axis(sound):
    result = transcribe(sound, keep_stages=True)
    axes = figures.stages(result, reference=[Note(0.1, 0.4, 262)], axes=Figure().subplots(7))
    assert len({ax.get_xlim() for ax in axes}) == 1
    assert all(ax.get_ylabel().endswith(")") for ax in axes)


def test_notes_are_drawn_where_they_are():
    ax = figures.notes(transcribe(SOUND), ax=Figure().add_subplot())
    boxes = [path.get_extents() for path in ax.collections[0].get_paths()]
    assert [(round(box.x0, 1), round((box.y0 + box.y1) / 2)) for box in boxes] == [
        (0.1, 60),
        (0.5, 67),
    ]


@pytest.mark.parametrize("name", [name for name in PANELS if name not in ("notes", "streams")])
def test_stages_have_to_be_kept(name):
    with pytest.raises(cochlea.CochleaError, match="keep_stages"):
        getattr(figures, name)(transcribe(SOUND))


def test_a_title_stays_text(command):
    soundfile.write(r"$\nope$ <歌>.wav", SOUND.pascals, 16_000)
    Path("truth.csv").write_text("onset,offset,frequency\n0.1,0.4,262\n")
    options = ["--figure", "a.svg", "--stage", "pitch", "--reference", "truth.csv"]
    code, _, err = command("transcribe", r"$\nope$ <歌>.wav", *options)
    assert (code, err) == (0, "")
    assert r"$\nope$ &lt;歌&gt;" in Path("a.svg").read_text(encoding="utf-8")


def test_several_voices_get_their_own_stages():
    result = transcribe(SOUND + played([(0.1, 0.8, 52)]), voices=2, keep_stages=True)
    axes = figures.stages(result, axes=Figure().subplots(5))
    assert len({tuple(bars.get_facecolor()[0]) for bars in axes[-1].collections}) == 2


def test_the_beats_figure_names_their_frequency():
    tones = [cochlea.stimuli.tone(hz, level=db, duration=0.6) for hz, db in ((440, 70), (350, 60))]
    result = transcribe(tones[0] + tones[1], keep_stages=True)
    ax = figures.beats(result, time=0.3, frequency=440, ax=Figure().add_subplot())
    (label,) = ax.child_axes[0].get_legend().get_texts()
    assert float(label.get_text().split()[0]) == pytest.approx(90, abs=2)


def test_the_quantisation_has_a_mark_in_each_cell():
    score = notate(performed([60, 64, None, 67], start=0), tempo=100, meter="2/4")
    ax = figures.quantisation(score, ax=Figure().add_subplot())
    marks = [pitch for _, pitch in sorted(ax.lines[0].get_xydata().tolist())]
    assert np.trim_zeros(np.subtract(marks, min(marks))).tolist() == [3, 3, 7, 7, 0, 0, 10, 10]


@pytest.mark.parametrize("stage", ["melody", "quantisation", "beats", "trajectories,streams"])
@pytest.mark.parametrize("samples", [SOUND.pascals, np.zeros(100)])
def test_the_command_draws_every_stage(command, stage, samples):
    soundfile.write("song.wav", samples, 16_000)
    assert command("transcribe", "song.wav", "--figure", "a.png", "--stage", stage)[0] == 0
    assert Path("a.png").read_bytes().startswith(b"\x89PNG")


def test_the_edges_of_a_selection_keep_the_recordings_times():
    result = transcribe(SOUND, start=0.45, keep_stages=True)
    rises = figures.onsets(result, ax=Figure().add_subplot()).collections[1].get_offsets()
    assert rises[:, 0].min() == pytest.approx(0.5, abs=0.03)
