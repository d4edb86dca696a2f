"""How well the beats, the bars and the chords of bands are found.

Beats are judged on people's labels. Chords are compared with madmom's on tracks that nothing was
fitted on, and with the exact ones of bands that are rendered with a sound font that was left out.
"""

import shutil
import subprocess
import tempfile
import time
from pathlib import Path

import numpy as np
import soundfile

import transcription
from benchmarks import band_sets
from benchmarks.corpus import TEST_FOLDS, corpus_parser, fold_weights, transcribe_with
from benchmarks.material import RATE_HZ, combos, instruments
from benchmarks.printing import print_table
from benchmarks.scoring import Scores, score_folder
from transcription.formats import musicxml
from transcription.hearing.cues import RunOptions, hear_recording
from transcription.hearing.listener import CueFrames
from transcription.methods.auditory import band, melody
from transcription.methods.thresholds import AuditoryThresholds
from transcription.networks.weights import SHIPPED, WeightFiles
from transcription.notation.chords.names import Spelling, label_of
from transcription.notation.keys import KEYS
from transcription.notation.writing import write_score
from transcription.recording.source import open_recording, scale_to_peak

SEED, RENDERED_CLIPS, RENDERED_S = 1000, 60, 20.0
TIMED_CLIPS = 10


def write_rendered(folder: Path) -> list[Path]:
    random, paths = np.random.default_rng(SEED), []
    for clip in combos.play_bands(random, RENDERED_CLIPS, RENDERED_S, instruments.TEST_FONT):
        paths.append(path := folder / f"{len(paths)}-{clip.style}.flac")
        soundfile.write(path, scale_to_peak(clip.samples, 0.9), RATE_HZ)
        edges = clip.beats[:, 0].clip(0, len(clip.samples) / RATE_HZ)
        lines = (
            f"{start:.4f} {stop:.4f} {label_of(Spelling.of(chord, KEYS[5]) if chord else None)}\n"
            for start, stop, chord in zip(edges, edges[1:], clip.chords, strict=False)
            if stop > start + 1e-3
        )
        path.with_suffix(".chords.lab").write_text("".join(lines))
    return paths


def score_clips(ending: str, clips: dict[Path, WeightFiles], labels: Path) -> Scores:
    """`labels` is the folder that has the true files with that ending."""
    with tempfile.TemporaryDirectory() as truth, tempfile.TemporaryDirectory() as found:
        for clip, weights in clips.items():
            shutil.copy(labels / f"{clip.stem}.{ending}", truth)
            score = write_score(transcribe_with(weights, clip))
            transcription.save(score, Path(found, f"{clip.stem}.{ending}"))
        return score_folder(Path(truth), Path(found), [ending])


def lead_sheet_cost(clips: list[Path]) -> float:
    """The CPU time from a recording to MusicXML, over that for just finding the melody's notes."""
    weights, spent = melody.melody_weights(SHIPPED), np.zeros(2)

    def melody_alone(cues: CueFrames, _: object) -> None:
        melody.decode_melody(melody.melody_odds(weights, cues), AuditoryThresholds())

    for clip in clips:
        start = time.process_time()
        hear_recording(open_recording(clip), melody_alone, RunOptions(jobs=1))
        middle = time.process_time()
        musicxml.encode(write_score(transcribe_with(SHIPPED, clip)))
        spent += middle - start, time.process_time() - middle
    return spent[1] / spent[0]


def main() -> None:
    parser = corpus_parser(__doc__)
    parser.add_argument("labels", type=Path, help="the folder that label_bands.py wrote")
    parser.add_argument("--peers", type=Path, help="a Python with madmom, to write them first")
    options = parser.parse_args()
    corpus, rows = options.corpus, []
    for folder in (corpus / name for name in band_sets.LABELLED_SETS):
        clips = {
            clip: fold_weights({band.PULSE_WEIGHTS: fold})
            for clip, fold in band_sets.band_folds(folder).items()
            if fold in TEST_FOLDS
        }
        scores = score_clips("beats.csv", clips, folder)
        rows.append([f"`{folder.name}`, {len(clips)}", scores["beat_f"], scores["bars_f"] or ""])
    print_table(["Set and clips", "`beat_f`", "`bars_f`"], rows)

    tracks = [c for c, n in band_sets.track_shares(corpus).items() if n == band_sets.TEST_SHARE]
    if options.peers:
        names = [track.relative_to(corpus) for track in tracks]
        labeller = Path(__file__).with_name("label_bands.py")
        subprocess.run(
            [options.peers, "-P", labeller, corpus, options.labels, "--clips", *names], check=True
        )
    real = score_clips("chords.lab", dict.fromkeys(tracks, SHIPPED), options.labels)
    with tempfile.TemporaryDirectory() as work:
        exact = score_clips(
            "chords.lab", dict.fromkeys(write_rendered(Path(work)), SHIPPED), Path(work)
        )
    rows = [
        [
            f"{len(tracks)} of `free-music`, against madmom's triads",
            real["root"],
            real["majmin"],
            "",
        ],
        [f"{RENDERED_CLIPS} bands, rendered with a sound font that was left out", *exact.values()],
    ]
    print_table(["Clips that nothing was fitted on", "Root", "Major or minor", "Sevenths"], rows)
    print(f"a lead sheet costs {lead_sheet_cost(tracks[:TIMED_CLIPS]):.2f} times its melody")


if __name__ == "__main__":
    main()
