import json
from pathlib import Path

import numpy as np
import pytest
import soundfile

from cochlea import CochleaError, Sound
from tests.signals import performed, played
from tests.transcription.library.conftest import random_tune
from transcription.library import Library
from transcription.library._warping import Warping
from transcription.library.banks import PITCHES, band_energies
from transcription.library.features import FEATURES
from transcription.recording.source import Recording

PITCHES_SUNG, LENGTHS = random_tune(1, 24)
PART = slice(8, 20)


def sound_of(pitches, lengths, tempo, **options):
    return played(
        [(n.onset, n.offset, n.pitch) for n in performed(pitches, lengths, tempo, 0)], **options
    )


def excerpt(up=0):
    sound = sound_of(np.add(PITCHES_SUNG[PART], up), LENGTHS[PART], 110, partials=(1, 0.3, 0.5))
    return Sound(sound.pascals / 30, sound.rate)


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    folder = tmp_path_factory.mktemp("recordings")
    for seed in (0, 1, 2):
        soundfile.write(
            folder / f"take-{seed}.flac", sound_of(*random_tune(seed, 24), 150).pascals, 16_000
        )
    Library(folder / "a.db").add(folder)
    return folder / "a.db"


@pytest.mark.parametrize("feature", [name for name in FEATURES if "octave" not in name])
def test_the_passage_is_found_in_another_tempo_and_timbre(path, feature):
    best, second = Library(path).match(excerpt(), top=2, feature=feature)
    assert best.name == "take-1" and best.cost < second.cost
    assert (best.start, best.end) == pytest.approx(
        (0.4 * sum(LENGTHS[:8]), 0.4 * sum(LENGTHS[:20])), abs=0.8
    )


@pytest.mark.parametrize("feature", ["cens", "log-pitch"])
def test_another_key_needs_transposing(path, feature):
    (plain,), (moved,) = (
        Library(path).match(excerpt(3), top=1, feature=feature, transpose=each)
        for each in (False, True)
    )
    assert (moved.name, moved.transposition) == ("take-1", -3) and moved.cost < plain.cost / 2


def test_a_recording_is_found_by_humming_too(path):
    assert Library(path).search(performed(PITCHES_SUNG[PART], LENGTHS[PART]))[0].name == "take-1"


@pytest.mark.parametrize("seed", range(4))
def test_the_curve_is_that_of_the_full_matrix(seed):
    costs = np.random.default_rng(seed).random((40, 7), np.float32)
    totals = np.full((42, 9), np.inf)
    for m, n in np.ndindex(costs.shape):
        ways = (
            totals[m + 1, n + 1],
            totals[m, n + 1] + 0.1,
            totals[m + 1, n] + costs[m, n - 1] + 0.1,
        )
        totals[m + 2, n + 2] = costs[m, n] + (min(ways) if n else 0)
    warping = Warping(7, 0.1)
    curve, starts = map(
        np.concatenate, zip(*map(warping.push, np.split(costs, [1, 17])), strict=True)
    )
    np.testing.assert_allclose(curve, totals[2:, -1] / 7, rtol=1e-5)
    assert set((np.arange(40) - starts)[3:]) <= set(range(3, 13))


@pytest.mark.parametrize("bank", ["pitch", "stft-pitch", "salience"])
@pytest.mark.parametrize("pitch", [50, 69, 96])
def test_a_tone_lies_in_its_band(bank, pitch):
    tone = Recording(played([(0.5, 1.5, pitch)], 2, partials=(1,)))
    energies = band_energies(tone, [bank])[bank]
    assert energies.shape == (21, 88) and PITCHES[energies[10].argmax()] == pitch


def test_the_command_prints_and_draws(command, path):
    soundfile.write("part.wav", excerpt().pascals, 16_000)
    code, out, _ = command("library", "match", path, "part.wav", "--json", "--figure", "curve.png")
    hit = json.loads(out)["hits"][0]
    assert (
        code == 0
        and hit["name"] == "take-1"
        and hit["score"] == pytest.approx(1 - hit["cost"], abs=2e-4)
    )
    assert Path("curve.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("sound", "options", "cause"),
    [
        (Sound(np.ones(100), 8000), {}, "at least"),
        (excerpt(), {"feature": "mfcc", "transpose": True}, "transposed"),
        (excerpt(), {"feature": "smell"}, "feature"),
    ],
)
def test_what_cannot_be_matched_is_refused(path, sound, options, cause):
    with pytest.raises(CochleaError, match=cause):
        Library(path).match(sound, **options)
