import json
from dataclasses import fields, replace

import numpy as np
import pytest
from scipy.io import loadmat

import cochlea

PARAMETERS = cochlea.Parameters(
    outer_hair_cells=np.linspace(1, 0.3, 251), hair_cell=cochlea.HairCell.fibre("high")
)


@pytest.fixture
def response():
    stereo = cochlea.Sound(np.outer(cochlea.stimuli.tone().pascals, [1, 0.1]), 100_000)
    return cochlea.simulate(
        stereo, PARAMETERS, outputs=("drive", "transmitter"), sections=[91, 7, 8]
    )


def test_npz_loads_back_whole(tmp_path, response):
    spikes = cochlea.spike_trains(response, fibres=3, seed=5)
    cochlea.save_response(response, tmp_path / "r.npz", spikes=spikes)
    loaded = cochlea.load_response(tmp_path / "r.npz")
    assert loaded.parameters == PARAMETERS
    for name in ("drive", "transmitter", "times", "cf", "sections"):
        np.testing.assert_array_equal(getattr(loaded, name), getattr(response, name))
    again = cochlea.load_spikes(tmp_path / "r.npz")
    for each in fields(spikes):
        np.testing.assert_array_equal(getattr(again, each.name), getattr(spikes, each.name))
    with np.load(tmp_path / "r.npz") as stored:
        assert stored["version"] == 3 and json.loads(stored["units"].item())["drive"] == "V"


def test_mat_has_arrays_and_structs(tmp_path, response):
    cochlea.save_response(response, tmp_path / "r.mat")
    stored = loadmat(tmp_path / "r.mat", simplify_cells=True)
    np.testing.assert_array_equal(stored["drive"], response.drive)
    assert stored["units"]["cf"] == "Hz" and stored["version"] == 3
    assert stored["parameters"]["hair_cell"]["half_saturation"] == 300


def test_other_files_are_refused(tmp_path, response):
    cochlea.save_response(response, tmp_path / "r.npz")
    with np.load(tmp_path / "r.npz") as stored:
        np.savez(tmp_path / "newer.npz", **{**stored, "version": 4})
        np.savez(tmp_path / "odd.npz", **{**stored, "cf": np.ones(9)})
    np.savez(tmp_path / "foreign.npz", x=[1])
    (tmp_path / "cut.npz").write_bytes((tmp_path / "r.npz").read_bytes()[:5000])
    causes = {
        "newer": "newer release",
        "odd": "do not fit",
        "foreign": "not a response",
        "cut": "not a whole",
    }
    for name, cause in causes.items():
        with pytest.raises(cochlea.CochleaError, match=cause):
            cochlea.load_response(tmp_path / f"{name}.npz")


def test_two_human_ears_load_back_whole(tmp_path):
    left = cochlea.Parameters.human(fibre="low", middle_ear_reflex=False)
    right = replace(left, inner_hair_cells=0.3, synapses=cochlea.FibreCounts(low=np.ones(251)))
    response = cochlea.simulate(
        cochlea.stimuli.tone(duration=0.03),
        left,
        right=right,
        outputs=("canal", "receptor", "low_rate"),
        frequencies=[500, 1000],
        fibres=19,
    )
    cochlea.save_response(response, tmp_path / "r.npz")
    loaded = cochlea.load_response(tmp_path / "r.npz")
    assert (loaded.parameters, loaded.right, loaded.spikes.mix) == (left, right, (13, 3, 3))
    assert loaded.canal.shape == (300, 2) and loaded.low_rate.shape == (300, 2, 2)
    np.testing.assert_array_equal(loaded.receptor, response.receptor)
    np.testing.assert_array_equal(loaded.spikes.times, response.spikes.times)
    cochlea.save_response(response, tmp_path / "r.mat")
    stored = loadmat(tmp_path / "r.mat", simplify_cells=True)
    assert stored["right_parameters"]["inner_hair_cells"] == 0.3
    assert stored["units"]["canal"] == "Pa" and not len(stored["parameters"]["middle_ear_reflex"])
