"""Each network gives the same with compiled layers as with torch, by which it is fitted."""

import numpy as np
import pytest

import cochlea
from transcription.grouping.roll import KEYS
from transcription.harmony import QUALITIES
from transcription.methods.auditory import band, chord_network, key_roll, melody, pulse_network
from transcription.methods.auditory.key_gate import KeyGate, gate_odds
from transcription.methods.auditory.key_network import KeyNetwork
from transcription.methods.auditory.note_network import note_scores
from transcription.methods.auditory.stream_network import score_candidates
from transcription.networks.layers import MISSING, NUMPY, Rows
from transcription.networks.weights import SHIPPED, WeightFiles, Weights
from transcription.notation.beats import network as beats


@pytest.fixture
def random():
    return np.random.default_rng(0)


def for_both(weights, network, random, rows):
    """Random cues, and the weights, the same cues and the backend for torch."""
    torch = pytest.importorskip("torch")
    from benchmarks.fitting.backend import TORCH, standardised

    tensors = {name: torch.from_numpy(each) for name, each in weights.items()}
    mean, scale = (weights[f"{network}.first.{name}"] for name in ("mean", "scale"))
    cues = (mean + random.normal(0, 0.5, (rows, len(mean))) / scale).astype(np.float32)
    return cues, tensors, standardised(tensors, f"{network}.first", cues), TORCH


def assert_close(found, wanted):
    np.testing.assert_allclose(found, wanted, atol=2e-3 * float(abs(wanted).max()))


def test_the_stream_network(random):
    weights, pitches = melody.melody_weights(SHIPPED), random.uniform(50, 58, (70, 6)).astype("f4")
    cues, tensors, given, backend = for_both(weights, "stream", random, pitches.size)
    fitted = score_candidates(tensors, pitches, given, backend=backend)
    for name, odds in vars(score_candidates(weights, pitches, cues)).items():
        assert_close(odds, getattr(fitted, name))


def test_the_note_network_and_the_gate(random):
    for weights, name, network in (
        (melody.melody_weights(SHIPPED), "notes", note_scores),
        (key_roll.key_weights(SHIPPED), "gate", gate_odds),
    ):
        cues, *in_torch = for_both(weights, name, random, 300)
        assert_close(network(weights, cues), network(*in_torch))


def test_the_networks_for_chords_and_the_pulse(random):
    torch = pytest.importorskip("torch")
    from benchmarks.fitting.backend import TORCH

    for path, network, shape in (
        (band.CHORD_WEIGHTS, chord_network.chord_scores, (30, 2, 12, len(chord_network.CUES))),
        (band.PULSE_WEIGHTS, pulse_network.pulse_scores, (2, 2, len(pulse_network.CUES))),
        (band.PULSE_WEIGHTS, pulse_network.pulse_scores, (300, 2, len(pulse_network.CUES))),
    ):
        weights, cues = SHIPPED.read(path), random.random(shape, np.float32)
        tensors = {name: torch.from_numpy(each) for name, each in weights.items()}
        fitted = network(tensors, torch.from_numpy(cues), TORCH)
        for found, wanted in zip(network(weights, cues), fitted, strict=True):
            assert_close(found, wanted)


def test_the_chord_network_treats_every_root_alike(random):
    weights, cues = SHIPPED.read(band.CHORD_WEIGHTS), random.random((20, 12, 24), np.float32)
    low, high = (chord_network.chord_odds(weights, np.roll(cues, n, 1)) for n in (0, 5))
    assert_close(np.roll(low.chords[:, :-1], 5 * len(QUALITIES), 1), high.chords[:, :-1])


@pytest.mark.parametrize("share", [0.02, 0.3, 1])
def test_the_key_network_in_blocks(random, share):
    weights, keys = key_roll.key_weights(SHIPPED), random.random((30, len(KEYS))) < share
    cues, tensors, given, backend = for_both(weights, "keys", random, keys.sum())
    fitted, _ = KeyNetwork(tensors, backend).push(given, keys, last=True)
    cuts, network = [2, 2, 17], KeyNetwork(weights)
    blocks = zip(np.split(cues, [keys[:n].sum() for n in cuts]), np.split(keys, cuts), strict=True)
    pushed = [network.push(*block, last=number == 3) for number, block in enumerate(blocks)]
    scores, scored_keys = map(np.concatenate, zip(*pushed, strict=True))
    assert_close(scores, fitted)
    assert np.array_equal(scored_keys, keys)


def test_the_beat_network(random):
    torch = pytest.importorskip("torch")
    from benchmarks.fitting.backend import TORCH

    weights = beats.beat_weights(SHIPPED)
    tensors = {name: torch.from_numpy(each) for name, each in weights.items()}
    given = [
        random.random((*shape,), "f4") for shape in ((30, 2, len(beats.CUES)), (2, beats.HINTS))
    ]
    fitted = beats.beat_scores(tensors, *map(torch.from_numpy, given), TORCH)
    assert_close(beats.beat_scores(weights, *given), fitted)


def test_the_gate_opens_early_and_stays_open_for_longer_after_a_sure_note():
    odds = np.full((99, len(KEYS)), -9, np.float32)
    odds[10, :2] = 1.0, -1.9
    gate = KeyGate(2, -4)
    keys = np.concatenate([gate.push(odds[:11]), gate.push(odds[11:], last=True)])
    assert [np.flatnonzero(each)[[0, -1]].tolist() for each in keys.T[:2]] == [[8, 72], [8, 13]]
    assert keys.shape == odds.shape and not keys[:, 2:].any()


@pytest.mark.parametrize("count", [0, 5, 500])
def test_a_layer_gathers_rectifies_and_adds(random, count):
    weights = Weights({"a.weight": random.normal(size=(7, 11)), "a.bias": random.normal(size=7)})
    values, fill, plain, onto = (
        random.standard_normal(shape, "f4") for shape in ((9, 4), 4, (count, 3), (count, 7))
    )
    indices, gains = random.integers(MISSING, 9, (count, 2)), random.random((count, 2), "f4")
    taken = np.vstack([values, fill]).clip(0)[indices] * gains[..., None]
    wanted = np.hstack([taken.reshape(count, 8), plain]) @ weights["a.weight"].T + weights["a.bias"]
    found = NUMPY.dense(weights, "a", Rows(values, indices, gains, fill), plain, onto=onto)
    np.testing.assert_allclose(found, wanted + onto, atol=1e-5)
    with pytest.raises(IndexError):
        NUMPY.dense(weights, "a", Rows(values, np.array([[0, 9]])), plain[:1])


@pytest.mark.parametrize(
    ("change", "cause"),
    [(lambda names: [*names[1:], "age: 0"], "such as 'age: 0'"), (lambda n: n[::-1], "order")],
)
def test_weights_for_other_cues_are_refused(tmp_path, change, cause):
    with np.load(melody.WEIGHTS) as stored:
        arrays = {**stored, "notes.cues": np.array(change(stored["notes.cues"].tolist()))}
    np.savez(path := tmp_path / "other.npz", **arrays)
    with pytest.raises(cochlea.CochleaError, match=f"other.npz.*'notes'.*{cause}"):
        melody.melody_weights(WeightFiles(((melody.WEIGHTS, path),)))
