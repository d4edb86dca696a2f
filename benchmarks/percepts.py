"""The human ear's loudness, neurograms, imitation of a loss, and thresholds. Needs espeak-ng."""

import subprocess
import tempfile
import time
from pathlib import Path
from unittest.mock import patch

import numpy as np
from scipy.optimize import brentq

import cochlea
from benchmarks.corpus import clips_in, corpus_parser
from benchmarks.printing import print_table
from cochlea import Parameters, Sound, neurogram, similarity, stimuli
from cochlea.measure.published import EQUAL_LOUDNESS

SENTENCE = "She sells fresh thistles, and the old man by the shore buys all of them."
AUDIOGRAMS: dict[str, dict[float, float]] = {
    "mild": {250: 10, 500: 10, 1000: 15, 2000: 25, 4000: 35, 8000: 40},
    "sloping": {250: 10, 500: 15, 1000: 20, 2000: 35, 4000: 55, 8000: 60},
    "flat": {250: 50, 500: 50, 1000: 50, 2000: 50, 4000: 50, 8000: 50},
    "steep": {250: 0, 500: 5, 1000: 15, 2000: 50, 4000: 75, 8000: 80},
}
REAL_SETS = (
    *("singing", "lyrics-phones", "songs-wide", "piano", "piano-rooms", "guitar", "violin"),
    *("quartets", "choir", "bands"),
)
REAL_LEVELS_DB, REAL_S, ZWICKER_RATE_HZ = (50, 65, 80), 4, 48_000
HUMAN = Parameters.human()


def speech(level: float = 65) -> Sound:
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run(["espeak-ng", "-w", path := Path(folder, "a.wav"), SENTENCE], check=True)
        return cochlea.load(path, level=level, measure="rms")


def tone_sones(hertz: float, level: float, ear: Parameters = HUMAN) -> float:
    return cochlea.loudness(stimuli.tone(hertz, level=level, duration=0.5), ear).overall


def equally_loud_db(hertz: float, sones: float, ear: Parameters = HUMAN) -> float:
    return brentq(lambda level: tone_sones(hertz, level, ear) - sones, 0, 125, xtol=0.1)


def report_tones(flat: Parameters) -> None:
    print("1 kHz from 40 to 90 dB:", *(f"{tone_sones(1000, db):.2f}" for db in range(40, 91, 10)))
    for phons, contour in EQUAL_LOUDNESS.items():
        sones = tone_sones(1000, phons)
        misses = {
            f: equally_loud_db(f, sones) - db for f, db in contour.items() if 125 <= f <= 8000
        }
        print(f"{phons} phon:", *(f"{f}: {miss:+.1f}" for f, miss in misses.items()))
    matches = (equally_loud_db(1000, tone_sones(1000, db, flat)) for db in (60, 80, 100))
    print("with a flat loss, 60, 80 and 100 dB are as loud as", *(f"{db:.0f}" for db in matches))


def report_real_sounds(corpus: Path) -> None:
    from mosqito.sq_metrics import loudness_zwtv

    rows, ratios, correlations = [], [], []
    for number, name in enumerate(REAL_SETS):
        whole = cochlea.load(clips_in(corpus / name)[0], mono=True).resampled(ZWICKER_RATE_HZ)
        level, middle = REAL_LEVELS_DB[number % len(REAL_LEVELS_DB)], len(whole) // 3
        sound = Sound(whole.pascals[middle:][: REAL_S * ZWICKER_RATE_HZ], whole.rate).at_level(
            level
        )
        own, (usual, _, _, times) = (
            cochlea.loudness(sound),
            loudness_zwtv(sound.pascals, sound.rate),
        )
        ratios.append(own.overall / (theirs := np.percentile(usual, 95)))
        correlations.append(np.corrcoef(own.sones, np.interp(own.times, times, usual))[0, 1])
        cells = level, own.overall, theirs, correlations[-1]
        rows.append([f"`{name}`", *(f"{each:.3g}" for each in cells)])
    print_table(["From the set", "dB SPL", "Sones", "ISO 532-1", "Correlation in time"], rows)
    print(f"ratios {min(ratios):.2f} to {max(ratios):.2f}, median {np.median(ratios):.2f}")


def report_speech(ears: dict[str, Parameters], level: float) -> None:
    print(f"speech at {level} dB SPL")
    sound = speech(level)
    clean = neurogram(sound)
    for ratio_db in (20, 10, 0):
        noise = stimuli.pink_noise(
            high=10_000, level=level - ratio_db, duration=sound.duration, rate=sound.rate
        )
        print(f"noise {ratio_db} dB below: {similarity(clean, neurogram(sound + noise)):.2f}")
    rows = []
    for name, ear in ears.items():
        damaged, spectrum = neurogram(sound, ear), np.fft.rfft(sound.pascals)
        hertz = np.fft.rfftfreq(len(sound), 1 / sound.rate).clip(1)
        losses = np.interp(np.log(hertz), np.log([*AUDIOGRAMS[name]]), [*AUDIOGRAMS[name].values()])
        filtered = Sound(np.fft.irfft(spectrum * 10 ** (-losses / 20), len(sound)), sound.rate)
        heard = sound, filtered, cochlea.imitate_loss(sound, ear)
        alike = similarity(clean, damaged), *(similarity(damaged, neurogram(x)) for x in heard[1:])
        rows.append([f"{name}, {level} dB SPL", *(f"{each:.2f}" for each in alike)])
    print_table(["Audiogram and level", "Untreated", "Filtered", "Imitated"], rows)


def report_thresholds(ears: dict[str, Parameters]) -> None:
    def threshold(hertz: float, ear: Parameters) -> float:
        return cochlea.masked_threshold(stimuli.tone(hertz, duration=0.3), None, ear)

    rows = []
    for name, ear in ears.items():
        losses = AUDIOGRAMS[name].items()
        misses = (threshold(f, ear) - threshold(f, HUMAN) - loss for f, loss in losses)
        rows.append(
            [name, *(f"{db} ({miss:+z.1f})" for (_, db), miss in zip(losses, misses, strict=True))]
        )
    print_table(["Audiogram", *(f"{hertz} Hz" for hertz in AUDIOGRAMS["flat"])], rows)
    spent = []
    for has_listener in (True, False):
        with patch("cochlea.model.detection.has_receptor", return_value=has_listener):
            threshold(1000, HUMAN)
            start = time.process_time()
            for seed in range(5):
                cochlea.masked_threshold(
                    stimuli.tone(), stimuli.white_noise(duration=0.4, seed=seed), HUMAN
                )
            spent.append(time.process_time() - start)
    print(f"a threshold takes {spent[0] / spent[1]:.2f} times the CPU of Baumgarte's detector")


def main() -> None:
    corpus = corpus_parser(__doc__).parse_args().corpus
    ears = {name: cochlea.with_audiogram(HUMAN, each) for name, each in AUDIOGRAMS.items()}
    report_thresholds(ears)
    for level in (65, 85):
        report_speech(ears, level)
    report_tones(ears["flat"])
    report_real_sounds(corpus)


if __name__ == "__main__":
    main()
