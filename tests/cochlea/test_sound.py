import numpy as np
import pytest
import soundfile

import cochlea
from tests.signals import sine


def test_levels_are_re_20_micropascals():
    sound = cochlea.Sound([1, -1, 1, -1], 8000)
    assert sound.level == sound.peak_level == pytest.approx(93.98, abs=0.01)
    assert cochlea.Sound([0, 0], 8000).at_level(60).level == -np.inf


def test_sounds_add_and_concatenate():
    short, long = cochlea.Sound([1, 1], 8000), cochlea.Sound([1, 2, 3], 8000)
    assert (short + long).pascals.tolist() == [2, 3, 3]
    assert short.then(long, short).pascals.tolist() == [1, 1, 1, 2, 3, 1, 1]
    with pytest.raises(cochlea.CochleaError, match="channels differ"):
        short + cochlea.Sound([[1, 1]], 8000)


@pytest.mark.parametrize("rate", [8000, 22_050, 44_100])
def test_sounds_at_other_rates_mix_at_the_higher_one(rate):
    slow, fast = cochlea.stimuli.tone(rate=rate), cochlea.stimuli.tone()
    for mixed in (slow + fast, fast + slow):
        np.testing.assert_allclose(mixed.pascals[:19_000], 2 * fast.pascals[:19_000], atol=1e-4)
    assert slow.then(fast).duration == pytest.approx(0.4)
    assert fast.resampled(rate).level == pytest.approx(slow.level, abs=0.01)


@pytest.mark.parametrize(
    ("pascals", "rate", "cause"),
    [
        ([np.nan], 8000, "NaN"),
        ([1j], 8000, "real"),
        (np.zeros((2, 100)), 8000, "shape"),
        ([3e8], 8000, "pascals"),
        ([0], 44.1, "rate"),
    ],
)
def test_wrong_sounds_name_the_cause(pascals, rate, cause):
    with pytest.raises(cochlea.CochleaError, match=cause):
        cochlea.Sound(pascals, rate)


@pytest.mark.parametrize(
    ("measure", "peak"), [("peak", 70), ("rms", 73.01), ("full-scale", 70 - 12.04)]
)
def test_files_load_at_the_stated_level(tmp_path, measure, peak):
    soundfile.write(tmp_path / "a.flac", 0.25 * np.sin(np.arange(8000) * np.pi / 4), 8000)
    sound = cochlea.load(tmp_path / "a.flac", level=70, measure=measure)
    assert (sound.rate, sound.duration) == (8000, 1)
    assert sound.peak_level == pytest.approx(peak, abs=0.01)


def test_channels_are_kept_or_mixed(tmp_path):
    wave = sine(440, 80).pascals
    soundfile.write(tmp_path / "two.wav", np.stack([wave, wave / 2], axis=1), 8000)
    soundfile.write(tmp_path / "six.wav", np.stack([wave] * 6, axis=1), 8000)
    assert cochlea.load(tmp_path / "two.wav").channels == 2
    assert cochlea.load(tmp_path / "six.wav", mono=True).channels == 1
    with pytest.raises(cochlea.CochleaError, match="6 channels"):
        cochlea.load(tmp_path / "six.wav")


def test_unreadable_files_name_the_cause(tmp_path):
    (tmp_path / "empty.wav").touch()
    (tmp_path / "text.wav").write_text("no sound here\n" * 20)
    soundfile.write(tmp_path / "nan.wav", [0, np.nan], 8000, "FLOAT")
    soundfile.write(tmp_path / "none.wav", [], 8000)
    causes = {"empty": "is empty", "text": "not readable", "nan": "NaN", "none": "no samples"}
    for name, cause in (causes | {"missing": "No such file"}).items():
        with pytest.raises(cochlea.CochleaError, match=f"{name}.wav: .*{cause}"):
            cochlea.load(tmp_path / f"{name}.wav")
