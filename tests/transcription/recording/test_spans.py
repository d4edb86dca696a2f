import tracemalloc

import numpy as np
import pytest

import cochlea
from tests.encoding import TUNE, assert_tune, tune, written
from tests.signals import assert_same_notes, played, plucked
from transcription import figures, transcribe
from transcription.library.banks import BANKS, band_energies
from transcription.recording import source, spans


@pytest.fixture
def short_spans(monkeypatch):
    """Seams every two seconds, and files that are not kept in memory."""
    monkeypatch.setattr(spans, "WHOLE_S", 2)
    monkeypatch.setattr(spans, "SPAN_S", 2)
    monkeypatch.setattr(source, "KEPT_SAMPLES", 0)


@pytest.mark.parametrize("method", ["auditory", "rules"])
@pytest.mark.parametrize("seed", range(3))
def test_seams_and_cores_change_no_note(short_spans, tmp_path, method, seed):
    random = np.random.default_rng(seed)
    # One note starts and one ends about at a seam, and one crosses two.
    edges = np.array([0.3, 1.2, 2, 2.7, 3.3, 6.5, 7.1, 8.08]) + random.uniform(-0.02, 0.02, 8)
    notes = list(zip(edges[:-1], edges[1:] - 0.08, random.uniform(50, 75, 7), strict=True))
    path = written(tmp_path / "a.flac", played(notes, 11.9, 11_025).pascals, 11_025)
    shares = []
    alone = transcribe(path, method=method, jobs=1)
    together = transcribe(path, method=method, jobs=2, progress=shares.append)
    assert_tune(alone.notes, notes, seconds=0.03)
    assert alone.notes == together.notes and (alone.f0 == together.f0).all()
    assert alone.times[-1] == pytest.approx(11.9, abs=0.011)
    assert shares == sorted(shares) and shares[-1] == 1


@pytest.mark.parametrize("shift", [-0.06, -0.02, 0, 0.02, 0.06])
def test_several_voices_cross_a_seam(short_spans, shift):
    notes = [(0.3, 0.9, 67), (1.0, 2.6, 48), (1.4, 1.95, 64), (2.0, 2.9, 64), (3.1, 3.7, 55)]
    notes = [(onset + shift, offset + shift, key) for onset, offset, key in notes]
    found = transcribe(plucked(notes, 4), voices=2).notes
    assert [round(note.pitch) for note in found] == [key for *_, key in notes]
    assert [note.onset for note in found] == pytest.approx([n[0] for n in notes], abs=0.04)
    assert found[1].offset > 2.4


def test_a_long_solo_is_found_to_be_one(short_spans):
    sound = cochlea.Sound(np.tile(tune(), 2), 16_000)
    assert_same_notes(transcribe(sound, voices="auto").notes, transcribe(sound).notes)


def test_the_figures_of_a_part_in_spans(short_spans, tmp_path):
    path = written(tmp_path / "a.wav", np.tile(tune(), 3))
    result = transcribe(path, start=2.4, keep_stages=True)
    path.unlink()
    assert len(result._stages.cues().salience) == len(result.f0) == 481
    for draw in (figures.waveform, figures.onsets, figures.hypotheses, figures.melody):
        assert draw(result).get_xlim() == pytest.approx((2.4, 7.2))


def test_a_librarys_bands_are_the_same_in_spans(request):
    recording = source.open_recording(cochlea.Sound(np.tile(tune(), 2), 16_000))
    whole = band_energies(recording, BANKS)
    request.getfixturevalue("short_spans")
    for bank, energies in band_energies(recording, BANKS).items():
        np.testing.assert_allclose(energies, whole[bank], atol=0.02)


def test_memory_does_not_grow_with_the_samples(monkeypatch, tmp_path):
    monkeypatch.setattr(source, "KEPT_SAMPLES", 0)
    peaks = []
    for minutes in (2, 8):
        path = written(tmp_path / "a.wav", np.tile(tune(8000), 25 * minutes), 8000)
        tracemalloc.start()
        ends = spans.map_spans(source.open_recording(path), lambda span, _: span.first, jobs=1)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
        assert len(ends) > minutes
    assert peaks[1] < 1.5 * peaks[0]


def test_the_last_note_is_as_well_timed_as_the_first(tmp_path):
    samples = np.zeros(round(62.4 * 11_025))
    samples[:26_460] = samples[-26_460:] = tune(11_025)
    notes = transcribe(written(tmp_path / "a.flac", samples, 11_025)).notes
    assert_tune(notes, TUNE + [(onset + 60, offset + 60, key) for onset, offset, key in TUNE])


@pytest.mark.parametrize("decibels", [30, 45, 60])
@pytest.mark.parametrize("voices", [1, 2])
def test_a_quiet_passage_is_heard_beside_a_loud_one(decibels, voices):
    quiet = tune() * 10 ** (-decibels / 20)
    samples = np.hstack([quiet, tune(), quiet])
    samples += np.random.default_rng(0).normal(0, quiet.std() / 30, len(samples))
    notes = transcribe(cochlea.Sound(samples, 16_000), voices=voices).notes
    expected = [(on + 2.4 * n, off + 2.4 * n, key) for n in range(3) for on, off, key in TUNE]
    assert_tune(notes, expected, seconds=0.03)
    assert max(note.loudness for note in notes[:3] + notes[6:]) < notes[4].loudness / 2


def test_a_long_decay_is_not_lifted_into_new_notes():
    time = np.arange(6 * 16_000) / 16_000
    beating = 10 ** (-0.6 * time) * (1 + 0.4 * np.cos(2 * np.pi * 1.3 * time))
    sound = cochlea.Sound(played([(0.1, 6, 55)], 6).pascals * beating, 16_000)
    assert (source.open_recording(sound).levels.lifts == 1).all()


def test_an_error_in_progress_stops_the_threads(short_spans):
    def interrupt(share):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        transcribe(cochlea.Sound(np.tile(tune(), 20), 16_000), jobs=2, progress=interrupt)
