import warnings
from dataclasses import replace

import numpy as np
import pytest

import cochlea
from cochlea import simulate, spike_trains, stimuli


@pytest.mark.parametrize("refractory", [0, 0.001, 0.03])
def test_the_rate_is_a_poisson_process_with_dead_time(refractory):
    response = simulate(stimuli.silence(4, rate=8000), sections=9, output_rate=100)
    spikes = spike_trains(response, fibres=500, refractory=refractory)
    expected = 1 / (1 / 15.49 + refractory)
    assert len(spikes) / (4 * 500) == pytest.approx(expected, rel=0.02)
    assert min(np.diff(spikes.train(9, fibre)).min() for fibre in range(50)) >= refractory


def test_spikes_lock_to_the_phase_of_the_rate():
    response = simulate(stimuli.tone(500), sections=53, output_rate=20_000)
    times = spike_trains(response, fibres=1000, refractory=0).times
    weights = response.firing_rate[:, 0]
    expected = np.average(np.exp(2j * np.pi * 500 * response.times), weights=weights)
    assert abs(expected) > 0.6
    assert np.exp(2j * np.pi * 500 * times).mean() == pytest.approx(expected, abs=0.02)


def test_a_seed_fixes_a_sections_spikes_whichever_others_are_kept():
    alone, among = (simulate(stimuli.tone(), sections=each) for each in (91, [5, 91]))
    train = spike_trains(alone, fibres=2, seed=3).train(91, 1)
    assert len(train) > 5
    np.testing.assert_array_equal(spike_trains(among, fibres=2, seed=3).train(91, 1), train)
    assert not np.array_equal(spike_trains(alone, fibres=2, seed=4).train(91, 1), train)


def locking(spikes, hertz):
    return np.abs(np.exp(2j * np.pi * hertz * spikes.times[spikes.times > 0.05]).mean())


def test_spikes_keep_their_synchrony_at_the_default_output_rate(tmp_path):
    tone = cochlea.stimuli.tone(4000)
    response = cochlea.simulate(tone, frequencies=4000, fibres=2000)
    expected = cochlea.measure.synchrony(4000)[0]
    assert expected > 0.2 and locking(response.spikes, 4000) == pytest.approx(expected, abs=0.03)
    later = cochlea.spike_trains(cochlea.simulate(tone, frequencies=4000), fibres=2000)
    np.testing.assert_array_equal(later.times, response.spikes.times)
    cochlea.save_response(response, tmp_path / "a.npz")
    with pytest.warns(cochlea.CochleaWarning, match="lock poorly"):
        cochlea.spike_trains(cochlea.load_response(tmp_path / "a.npz"))


def test_a_changed_response_gives_its_own_spikes():
    response = cochlea.simulate(cochlea.stimuli.tone(500), frequencies=500)
    response.transmitter[1000:] = 0
    assert 0.09 < cochlea.spike_trains(response, fibres=100).times.max() < 0.1


@pytest.mark.parametrize("saved", [False, True])
def test_each_human_fibre_fires_at_its_rate_less_its_dead_time(saved, tmp_path):
    rates = "high_rate", "medium_rate", "low_rate"
    ear = cochlea.Parameters.human(synapses=cochlea.FibreCounts(medium=1.5))
    response = cochlea.simulate(cochlea.stimuli.silence(1), ear, outputs=rates, sections=30)
    if saved:
        cochlea.save_response(response, tmp_path / "a.npz")
        response = cochlea.load_response(tmp_path / "a.npz")
    spikes = cochlea.spike_trains(response, fibres={"high": 300, "medium": 2000, "low": 5000})
    for kind, rate, share in (("high", 70, 1), ("medium", 10, 0.5), ("low", 1, 1)):
        own = spikes.of_kind(kind)
        assert len(own) / own.fibres == pytest.approx(share / (1 / rate + 0.0012), rel=0.04)
    gaps = np.diff(spikes.times)[np.diff(spikes.fibre) == 0]
    assert (
        0.0006 <= gaps.min() < 0.001
        and (gaps < 0.0009).sum() < 0.5 * ((gaps - 0.003) ** 2 < 0.00015**2).sum()
    )
    assert cochlea.spike_trains(response, fibres=38).mix == (26, 6, 6)


@pytest.mark.parametrize("from_frames", [False, True])
def test_human_fibres_are_regular_over_short_times_and_wander_over_long_ones(from_frames):
    ear, silence = cochlea.Parameters.human(), stimuli.silence(6, rate=1000)
    response = simulate(silence, ear, outputs="high_rate", sections=30, output_rate=1000)
    response = replace(response, _sound=None) if from_frames else response

    def fano(spikes, windows):
        counts = np.histogram2d(spikes.fibre, spikes.times, (300, windows), [(0, 300), (0, 6)])[0]
        return counts.var() / counts.mean()

    with warnings.catch_warnings(action="ignore"):
        own, plain = (spike_trains(response, fibres={"high": 300}, refractory=x) for x in (None, 0))
    assert 0.65 < fano(own, 120) < 0.8 and fano(own, 1) > 2
    assert fano(plain, 120) == pytest.approx(1, abs=0.05) and fano(plain, 1) < 1.3
