"""Many sounds through one ear, by the command and in Python."""

import warnings
from pathlib import Path

import numpy as np
import pytest
import soundfile

import cochlea
from cochlea import stimuli
from cochlea.support.batch.cluster import Parcel, run_on_cluster
from cochlea.support.batch.outcomes import Outcome
from tests.processes import until

SOUNDS = [stimuli.tone(hertz, duration=0.05, rate=16_000) for hertz in (500, 1000, 2000)]


@pytest.fixture
def recordings(command):
    Path("in").mkdir()
    for number, sound in enumerate(SOUNDS):
        soundfile.write(f"in/{number}.wav", sound.pascals, 16_000, "DOUBLE")
    Path("in/bad.wav").write_text("not audio")


@pytest.fixture
def cluster():
    distributed = pytest.importorskip("distributed")
    options = {"host": "127.0.0.1", "protocol": "tcp://", "dashboard_address": "127.0.0.1:0"}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        local = distributed.LocalCluster(
            n_workers=1, threads_per_worker=1, processes=False, **options
        )
    with local:
        yield local


def assert_simulated(responses):
    for response, sound in zip(responses, SOUNDS, strict=True):
        np.testing.assert_array_equal(response.transmitter, cochlea.simulate(sound).transmitter)


def test_a_folder_and_a_stimulus_on_two_cores(command, recordings):
    call = "simulate", "in", "tone:duration=0.01", "--calibrated", "--out-dir", "out", "--jobs", 2
    code, _, err = command(*call)
    assert (
        code == 1 and "Simulated 4, skipped 0, failed 1" in err and "bad.wav: not readable" in err
    )
    assert_simulated(cochlea.load_response(f"out/{number}.npz") for number in range(3))
    assert len(cochlea.load_response("out/tone_duration=0.01.npz")) == 100
    assert "Simulated 0, skipped 4, failed 1" in command(*call, "--skip-existing")[2]


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        ("tone click -o a.npz", "need --out-dir"),
        ("tone", "give -o"),
        ("tone click --out-dir out --format wav", "--format must be"),
        ("tone click --out-dir out --outputs high_rate", "human"),
        ("tone --out-dir out --scheduler tcp://127.0.0.1:1", "only recordings"),
    ],
)
def test_a_wrong_call_is_one_error(command, call, cause):
    code, _, err = command("simulate", *call.split())
    assert (code, err.count("error")) == (2, 1) and cause in err and not any(Path().iterdir())


def test_a_list_keeps_its_order():
    shares = []
    assert_simulated(cochlea.simulate_many(iter(SOUNDS), progress=shares.append))
    assert shares[-1] == 1 and cochlea.simulate_many([]) == []
    for wrong, options in ((SOUNDS[0], {}), (["a.wav"], {}), (SOUNDS, {"output": "drive"})):
        with pytest.raises(cochlea.CochleaError, match=r"list of Sounds|an option"):
            cochlea.simulate_many(wrong, **options)


def test_a_cluster_gives_the_same(command, recordings, cluster):
    assert_simulated(cochlea.simulate_many(SOUNDS, scheduler=cluster.scheduler_address))
    call = "in", "--calibrated", "--out-dir", "out", "--scheduler", cluster.scheduler_address
    assert "Simulated 3, skipped 0, failed 1" in command("simulate", *call)[2]
    assert_simulated(cochlea.load_response(f"out/{number}.npz") for number in range(3))


def test_the_loss_of_the_last_worker_is_told(cluster):
    told = []

    def pack(number):
        if number == 2:
            cluster.scale(0)
            until(lambda: not cluster.scheduler.workers)
        return Parcel(Outcome, (), 0)

    def tell(message):
        told.append(message)
        cluster.scale(1)

    outcomes = run_on_cluster(cluster.scheduler_address, tell, pack, range(4), lambda _: None)
    assert sorted(number for number, _ in outcomes) == [0, 1, 2, 3]
    assert told == [f"{cluster.scheduler_address} has lost its last worker; waiting for one"]


def test_the_imitation_keeps_the_recordings_scale(command):
    pair = stimuli.tone(300, rate=16_000) + stimuli.tone(4000, rate=16_000)
    soundfile.write("a.wav", 5 * pair.pascals, 16_000)
    call = "imitate", "a.wav", "-o", "b.wav", "--level", 70
    assert command(*call, "--audiogram", "500=0,1000=0,4000=50")[0] == 0
    before, after = (np.abs(np.fft.rfft(soundfile.read(f"{name}.wav")[0])) for name in "ab")
    assert after[60] > 0.6 * before[60] and after[800] < 0.1 * before[800]
    code, _, err = command(*call)
    assert code == 2 and "this ear is healthy" in err
