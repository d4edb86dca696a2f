import numpy as np
import pytest

from tests.signals import performed
from transcription.library import Library


def random_tune(seed, count=40):
    random = np.random.default_rng(seed)
    degrees = np.cumsum(random.choice([-3, -2, -1, -1, 0, 1, 1, 2, 3], count))
    degrees = abs((degrees + 5) % 20 - 10)  # folded into a singable range
    pitches = 55 + 12 * (degrees // 7) + np.array([0, 2, 4, 5, 7, 9, 11])[degrees % 7]
    return pitches.tolist(), random.choice([0.5, 0.5, 1, 1, 2], count).tolist()


@pytest.fixture
def tunes(tmp_path):
    """A folder of 30 tunes, at 0.6 s to a quarter."""
    (folder := tmp_path / "tunes").mkdir()
    for seed in range(30):
        rows = [
            f"{n.onset},{n.offset},{n.frequency}" for n in performed(*random_tune(seed), start=0)
        ]
        (folder / f"tune-{seed}.notes.csv").write_text("\n".join(["onset,offset,frequency", *rows]))
    return folder


@pytest.fixture
def library(tmp_path, tunes):
    filled = Library(tmp_path / "tunes.db")
    filled.add(tunes)
    return filled
