"""f0.csv: the pitch track, with 0 where nothing is pitched."""

from transcription.notes import Transcription


def encode(result: Transcription) -> bytes:
    pairs = zip(result.times.tolist(), result.f0.tolist(), strict=True)
    return ("time,frequency\n" + "".join(f"{t:.3f},{hz:.6g}\n" for t, hz in pairs)).encode()
