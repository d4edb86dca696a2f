import json

import numpy as np
import pytest
import soundfile

from tests.signals import performed, played
from tests.transcription.library.conftest import random_tune
from transcription.library import Library, search
from transcription.library._align import WARP_BAND, scan, warp


@pytest.mark.parametrize("seed", range(8))
def test_a_sloppy_excerpt_in_any_key_and_tempo(library, seed):
    random, (pitches, lengths) = np.random.default_rng(seed), random_tune(seed)
    first = random.integers(0, 24)
    part = slice(first, first + 16)
    sung = np.add(pitches[part], random.uniform(-14, 9) + random.normal(0, 0.3, 16))
    timing = np.multiply(lengths[part], random.uniform(0.85, 1.15, 16)).tolist()
    query = performed(sung, timing, tempo=random.uniform(50, 200))
    del query[random.integers(3, 13)]
    best, second = library.search(query, top=2)
    assert best.name == f"tune-{seed}" and 1 > best.score > second.score
    assert (best.start, best.end) == pytest.approx(
        (0.6 * sum(lengths[:first]), 0.6 * sum(lengths[: part.stop])), abs=0.7
    )


def test_the_tune_itself_scores_one(library):
    assert library.search(performed(*random_tune(5)))[0].score == pytest.approx(1, abs=0.02)


def test_the_scan_alone_picks_the_tune(library, monkeypatch):
    monkeypatch.setattr(search, "ALIGNED", 1)
    pitches, lengths = random_tune(17)
    assert library.search(performed(pitches[20:32], lengths[20:32]), top=1)[0].name == "tune-17"


def test_no_alignment_crosses_from_one_tune_into_the_next():
    notes = np.array([(n.onset, n.offset, n.pitch) for n in performed(*random_tune(0))], np.float32)
    whole, cut = (search.Tunes(np.array(bounds), notes).rows for bounds in ([0, 40], [0, 20, 40]))
    assert scan(whole, cut, 1, 2).max() < 0.6 * scan(whole, whole, 1, 2).max()


def test_the_scans_blocks_do_not_show():
    notes = np.array(
        [(n.onset, n.offset, n.pitch) for n in performed(*random_tune(0, 3000))], np.float32
    )
    rows = search.Tunes(np.array([0, 3000]), notes).rows
    query = rows[:, 2035:2060].copy()
    np.testing.assert_allclose(
        scan(query, rows, 1, 2)[1600:], scan(query, rows[:, 1500:].copy(), 1, 2)[100:]
    )


def test_warping_forgives_timing_and_ignores_gaps():
    expected = np.repeat(np.float32([60, 62, 64, 65]), 30)[None]
    track = np.repeat(np.float32([60, 62, np.nan, 64, 65]), [10, 25, 5, 30, 10])
    assert len(track) + WARP_BAND - 1 == expected.shape[1]
    assert warp(track, expected, 2, 0) == 0 and warp(track + 0.5, expected, 2, 0) == 37.5


def test_too_little_gives_no_hits(library, tmp_path):
    assert library.search(performed([60, 62])) == []
    assert Library(tmp_path / "empty.db").search(performed([60, 62, 64])) == []


def test_a_hummed_recording_and_a_note_file(command, library, tunes):
    pitches, lengths = random_tune(7)
    hummed = [
        (n.onset, n.offset, n.pitch - 9.4) for n in performed(pitches[8:22], lengths[8:22], 130)
    ]
    soundfile.write("hum.wav", played(hummed, rate=8000, partials=(1, 0.2)).pascals, 8000)
    queries = "./hum.wav", "missing.wav", "tunes/tune-9.notes.csv"
    code, out, err = command("library", "search", "tunes.db", *queries, "--top", 3, "--json")
    answers = [json.loads(line) for line in out.splitlines()]
    assert code == 1 and "missing.wav" in err
    assert [(each["query"], each["hits"][0]["name"], len(each["hits"])) for each in answers] == [
        ("./hum.wav", "tune-7", 3),
        ("tunes/tune-9.notes.csv", "tune-9", 3),
    ]
    assert "tune-7" in command("library", "search", "tunes.db", "hum.wav")[1].splitlines()[2]
