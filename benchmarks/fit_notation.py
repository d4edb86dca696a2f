"""Counts rhythms and fits the key finder, on four fifths of the corpus's Essen folk songs."""

import numpy as np
from scipy.optimize import minimize
from scipy.special import log_softmax

from benchmarks.fitting.workspace import Workspace
from benchmarks.tunes import Tune, essen_tunes
from transcription.notation import keys
from transcription.notation.gaps import LONGEST_GAP, STEP
from transcription.notation.meters import COMMON_METERS, Meter
from transcription.notation.priors import PRIORS

QUICK_TUNES = 40
KEY_PENALTY = 1.0  # weight of the L2 penalty on the key finder's weights
EXCERPT_NOTES = 12, 70  # range of an excerpt's length: people often hum only a tune's start


def rhythm_counts(tunes: list[Tune]) -> dict[str, np.ndarray]:
    """For each meter, how often each gap follows an onset on each step of the bar."""
    tables = {f"steps {m}": np.zeros((m.bar // STEP, LONGEST_GAP + 1)) for m in COMMON_METERS}
    for tune in tunes:
        meter, gaps = Meter(*tune.meter), np.diff(tune.starts)
        if meter in COMMON_METERS and tune.pickup is not None:
            places = (tune.starts - tune.starts[0] + tune.pickup) % (meter.bar // STEP)
            np.add.at(tables[f"steps {meter}"], (places[:-1], gaps.clip(0, LONGEST_GAP)), 1)
    return tables


def audible_key(tune: Tune) -> keys.Key:
    """The tune's key as it sounds.

    Essen writes every key as major, so the mode is taken from the thirds and the last note.
    """
    degrees = (tune.pitches - keys.pitch_class(tune.key.tonic)) % 12
    if np.sum(degrees == 3) > np.sum(degrees == 4):
        return keys.Key(tune.key.signature - keys.MINOR_SHIFT, True)
    return keys.Key(tune.key.signature, bool(degrees[-1] == 9))


def key_weights(tunes: list[Tune]) -> np.ndarray:
    random, examples, labels = np.random.default_rng(0), [], []
    names = [(keys.pitch_class(key.tonic), key.minor) for key in keys.KEYS]
    for tune in tunes:
        key = audible_key(tune)
        for count in (len(tune.pitches), random.integers(*EXCERPT_NOTES)):
            voice = tune.pitches[:count], (tune.ends - tune.starts)[:count]
            examples.append(keys.rotate_to_each_key(keys.key_cues([voice])))
            labels.append(names.index((keys.pitch_class(key.tonic), key.minor)))
    cues = (
        np.reshape(examples, (len(examples), 2, 12, -1))
        .swapaxes(0, 1)
        .reshape(2, 12 * len(examples), -1)
    )
    wanted = np.eye(len(names))[labels]

    def loss(weights: np.ndarray) -> tuple[float, np.ndarray]:
        scores = log_softmax(
            np.hstack((cues @ weights.reshape(2, -1, 1)).reshape(2, -1, 12)), axis=1
        )
        errors = (np.exp(scores) - wanted).reshape(-1, 2, 12).swapaxes(0, 1).reshape(2, 1, -1)
        penalty = KEY_PENALTY * weights
        return weights @ penalty / 2 - (scores * wanted).sum(), (errors @ cues).ravel() + penalty

    return minimize(loss, np.zeros(2 * cues.shape[2]), jac=True, method="L-BFGS-B").x.reshape(2, -1)


def main() -> None:
    work = Workspace.from_arguments(__doc__)
    tunes = essen_tunes(work.corpus, "fitting", QUICK_TUNES if work.quick else None)
    tables = rhythm_counts(tunes) | {"key": key_weights(tunes)}
    work.save_weights(
        PRIORS, None, {name: each.astype(np.float32) for name, each in tables.items()}
    )


if __name__ == "__main__":
    main()
