from functools import partial

import numpy as np
import pytest

import cochlea
from cochlea.model.coefficients import build_runner
from tests.signals import played, span
from transcription.frames import join_rows, take_rows, window_means
from transcription.hearing import listener as listening
from transcription.hearing._locking import PhaseLocking
from transcription.hearing._maps import above_mean
from transcription.hearing._spectra import SIDE_BY_SIDE, BandSummer
from transcription.hearing.cues import hear_span
from transcription.hearing.histograms import BIN_PITCHES, LOWEST_HZ, ORDERS
from transcription.hearing.listener import Listener
from transcription.hearing.onsets import audible_onsets, onset_maps
from transcription.hearing.partials import partial_strengths
from transcription.hearing.sections import PARAMETERS, REST, SECTIONS
from transcription.hearing.spectra import Detail


def locking_of(signal, order=1, **options):
    """The frames of one section, with only one order in its histogram."""
    weights = np.eye(ORDERS, dtype=np.float32)[order - 1]
    options = {"rest": 1, "look_ahead": 6, "bins": 273, "per_octave": 36} | options
    locking = PhaseLocking([0], 1, np.zeros(1), order_weights=weights, **options)
    return lambda: locking.push(signal.astype(np.float32)[:, None])


@pytest.mark.parametrize("order", range(1, ORDERS + 1))
def test_order_m_holds_the_mth_subharmonic_of_a_pure_tone(order):
    tone = np.sin(2 * np.pi * 880 * np.arange(8002) / 16_000)
    histograms, _, intervals = locking_of(tone, order, longest=16_000 / LOWEST_HZ)()
    assert BIN_PITCHES[histograms[25].argmax()] == pytest.approx(81 - 12 * np.log2(order), abs=0.2)
    assert intervals[25] == pytest.approx(16_000 / 880, rel=1e-3)


@pytest.mark.parametrize("detail", Detail)
def test_blocks_of_any_length_give_the_same_cues(detail):
    heard = span(played([(0.1, 0.4, 57), (0.4, 0.8, 66)]))
    whole, listener = hear_span(heard, detail=detail), Listener(detail)
    cuts = np.sort(np.random.default_rng(0).integers(len(heard.pascals), size=40))
    blocks = map(listener.push, [*np.split(heard.pascals, cuts), listener.pause])
    split = take_rows(join_rows([each for each in blocks if each]), slice(0, heard.frames))
    for name in ("envelopes", "locked_hz", "salience", "spectrum"):
        np.testing.assert_allclose(getattr(split, name), getattr(whole, name), atol=1e-4)
    if detail:
        np.testing.assert_allclose(split.spectra.partials, whole.spectra.partials, atol=1e-4)


@pytest.mark.parametrize("kernel", cochlea.kernels())
def test_every_kernel_gives_the_listener_the_ears_transmitter(monkeypatch, kernel):
    heard = span(played([(0.0, 0.3, 69)], 0.3))
    monkeypatch.setattr(listening, "build_runner", partial(build_runner, kernel=kernel))
    ear = cochlea.Ear(PARAMETERS, output_rate=16_000, sections=SECTIONS)
    means = ear.process(heard.pascals).transmitter[2400:4000].mean(axis=0) / REST - 1
    assert hear_span(heard).envelopes[15:25].mean(axis=0) == pytest.approx(means, abs=0.08)


@pytest.mark.parametrize("count", [1, 5, 40])
def test_the_excess_over_a_moving_mean(count):
    values = np.random.default_rng(count).normal(size=(count, 3)).astype(np.float32)
    wanted = (values - window_means(values, 7, 7)).clip(0)
    np.testing.assert_allclose(above_mean(values, 7), wanted, atol=1e-5)


def test_only_the_partials_present_have_strength():
    cues = hear_span(span(played([(0, 0.5, 57)], partials=(1, 0, 1))))
    strengths = partial_strengths(cues.raw.pitch, cues.envelopes, cues.locked_hz)[25]
    # The rest is the ear's own distortion.
    assert strengths[[0, 2]].min() > 4 * np.delete(strengths, [0, 2]).max()


@pytest.mark.parametrize(("second", "expected"), [(32, [20]), (80, [20, 80])])
def test_a_strong_edge_masks_a_weaker_one_only_nearby(second, expected):
    strengths = np.zeros((120, 7))
    strengths[20:] = 40
    strengths[second:] = 90
    assert np.flatnonzero(audible_onsets(onset_maps(strengths), 2.8)) == pytest.approx(
        expected, abs=2
    )


def test_intervals_stay_exact_after_twenty_minutes():
    push = locking_of(0.5 * np.sin(2 * np.pi * np.arange(-2, 960_000) / 12.8), longest=600)
    for _ in range(20):
        histograms, _, intervals = push()
    assert intervals[-1] == pytest.approx(12.8, rel=1e-4)
    assert np.flatnonzero(histograms[-1]).tolist() == [198, 199, 200, 201]


@pytest.mark.parametrize("width", [64, 160, 640, 1024])
@pytest.mark.parametrize("seed", range(3))
def test_the_summed_bands_are_those_of_numpys_transform(width, seed):
    random, lines = np.random.default_rng(seed), np.arange(width // 2 + 1)
    signals = random.normal(1, 1, (width + 70, 2 * SIDE_BY_SIDE)).astype(np.float32)
    bands = np.sort(random.integers(0, len(lines) // 3**seed + 1, (11, 2)))
    taper = np.hanning(width)
    windows = np.lib.stride_tricks.sliding_window_view(signals[:, :11], width, axis=0)[::32]
    spectra = np.fft.rfft(windows * taper)
    spectra[..., :4] -= windows[..., ::8].mean(axis=2, keepdims=True) * np.fft.rfft(taper)[:4]
    below = lines < bands[:, :1]
    wanted = [
        (np.abs(spectra) * each).sum(axis=1) for each in (~below & (lines < bands[:, 1:]), below)
    ]
    groups = np.ascontiguousarray(signals.reshape(-1, 2, SIDE_BY_SIDE).swapaxes(0, 1))
    np.testing.assert_allclose(
        BandSummer(taper, bands, 32, 4).sum_bands(groups, True), wanted, atol=2e-3
    )
