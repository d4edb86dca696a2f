"""MPEG-7 melody descriptions."""

from xml.etree import ElementTree

import numpy as np
import pytest

from cochlea import CochleaError
from tests.signals import performed
from tests.transcription.notation.test_notation import GRACE, GRACE_LENGTHS, JOY, JOY_LENGTHS
from transcription import notate, save
from transcription.formats.mpeg7 import read_melodies
from transcription.library import Library

TITLE = "Grace & <favour> 歌"
FOREIGN = """<m:Mpeg7 xmlns:m="urn:mpeg:mpeg7:schema:2004"><m:DescriptionUnit>{}</m:DescriptionUnit>
</m:Mpeg7>"""
STEP = "<m:Note><m:Interval>{}</m:Interval><m:NoteRelDuration>{}</m:NoteRelDuration></m:Note>"


def sequence(*steps, start=""):
    notes = "".join(STEP.format(*step) for step in steps)
    return f"<m:MelodySequence>{start}<m:NoteArray>{notes}</m:NoteArray></m:MelodySequence>"


def children(element):
    return [each.tag.removeprefix("{urn:mpeg:mpeg7:schema:2001}") for each in element]


def test_the_elements_are_those_of_the_schema_in_its_order(tmp_path):
    score = notate(performed(GRACE, GRACE_LENGTHS, tempo=60), tempo=60, meter="3/4", key="Eb")
    save(score, tmp_path / "a.mp7.xml")
    melody = ElementTree.parse(tmp_path / "a.mp7.xml").find(".//{*}AudioDescriptionScheme")
    assert children(melody) == ["Meter", "Key", "MelodySequence"]
    meter, key, steps = melody
    assert [each.text for each in meter] == ["3", "4"]
    assert (key[0].text, key.attrib) == ("E", {"accidental": "flat", "mode": "major"})
    assert children(steps) == ["StartingNote", "NoteArray"]
    assert children(steps[0]) == ["StartingFrequency", "StartingPitch"]
    assert {tuple(children(note)) for note in steps[1]} == {("Interval", "NoteRelDuration")}
    assert [[each.text for each in note] for note in steps[1][:3]] == [
        ["5", "1"],
        ["4", "1"],
        ["-4", "-2"],
    ]


def test_a_description_reads_back_and_is_found_in_a_library(tmp_path):
    bass = performed([43] * 10, [3] * 10, voice=2)
    save(notate([*performed(GRACE, GRACE_LENGTHS), *bass], title=TITLE), tmp_path / "grace.mp7.xml")
    save(performed(JOY, JOY_LENGTHS), tmp_path / "joy.xml", format="mp7.xml")
    ((title, notes),) = read_melodies(tmp_path / "grace.mp7.xml")
    assert title == TITLE and notes[:, 2] == pytest.approx(GRACE, abs=1e-3)
    assert np.diff(notes[:, 0]) == pytest.approx(0.6 * np.array(GRACE_LENGTHS[:-1]), rel=1e-3)

    library = Library(tmp_path / "tunes.db")
    library.add(tmp_path)
    assert [(each.name, each.title) for each in library.entries()] == [
        ("grace", TITLE),
        ("joy", "joy"),
    ]
    assert library.search(performed(np.add(GRACE, 3), GRACE_LENGTHS)[:9])[0].name == "grace"


def test_other_programs_descriptions(tmp_path):
    start = """<m:StartingNote><m:StartingPitch accidental="flat" height="3"><m:PitchNote>B
    </m:PitchNote></m:StartingPitch></m:StartingNote>"""
    contour = (
        "<m:MelodyContour><m:Contour>1 0 -2</m:Contour><m:Beat>4 5 5 6</m:Beat></m:MelodyContour>"
    )
    (path := tmp_path / "a.mp7.xml").write_text(
        FOREIGN.format(sequence((2, 0), (-1.5, 1), start=start) + contour)
    )
    steps, shape = (notes[:, [0, 2]].tolist() for _, notes in read_melodies(path))
    assert steps == [[0, 58], [0.5, 60], [1.5, 58.5]]
    assert shape == [[0, 60], [0.5, 62], [0.75, 62], [1, 58]]


@pytest.mark.parametrize(
    "body",
    ["<m:Mel", sequence(("x", 0)), sequence((1, "nan")), sequence((900, 0)), sequence((1, 1e9))],
)
def test_a_broken_description_is_named(tmp_path, body):
    (path := tmp_path / "a.mp7.xml").write_text(FOREIGN.format(body))
    with pytest.raises(CochleaError, match=r"a\.mp7\.xml: not readable as an MPEG-7 melody"):
        read_melodies(path)
