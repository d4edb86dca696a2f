"""beats.csv: the time of each beat, and its number in the bar."""

from transcription.notation.meters import Meter
from transcription.notation.score import Score

EARLIEST_S = -0.05  # a beat that is found this little before the recording is at its start


def encode(score: Score) -> bytes:
    count, start = Meter.named(score.meter).beats, score.performance.start
    rows = [
        f"{max(time, start):.4f},{number % count + 1}\n"
        for number, time in enumerate(score.beats if score.notes else ())
        if time - start > EARLIEST_S
    ]
    return "".join(["time,beat\n", *rows]).encode()
