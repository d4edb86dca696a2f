import numpy as np
import pytest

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
