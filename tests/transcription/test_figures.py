from pathlib import Path

import numpy as np
import pytest
import soundfile
from matplotlib.figure import Figure

import cochlea
from tests.signals import played
from transcription import Note, figures, transcribe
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
    assert r"$\nope$ &lt;歌&gt;.wav" in Path("a.svg").read_text(encoding="utf-8")
