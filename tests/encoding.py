"""One short tune in the files that people have. data/tune.amr is it through sox's AMR encoder."""

from pathlib import Path

import av
import numpy as np
import pytest
import soundfile

from tests.signals import played

TUNE = [(0.3, 0.7, 57), (0.8, 1.2, 64), (1.7, 2.1, 60)]
AMR = Path(__file__).parent / "data" / "tune.amr"


def tune(rate=16_000):
    return 3 * played(TUNE, 2.4, rate).pascals


def written(path, samples=None, rate=16_000, **options):
    soundfile.write(path, tune(rate) if samples is None else samples, rate, **options)
    return path


def encoded(path, codec, container=None, rate=48_000, video_s=0, lead_s=0, options=None):
    with av.open(str(path), "w", format=container, options=options) as file:
        picture = file.add_stream("mpeg4", 10, width=32, height=32) if video_s else None
        if codec:
            track = file.add_stream(codec, rate, layout="mono")
            frame = av.AudioFrame.from_ndarray(tune(rate)[None].astype("f4"), "flt", "mono")
            frame.sample_rate, frame.pts = rate, round(lead_s * rate)
            file.mux(track.encode(frame) + track.encode())
        for _ in range(10 * video_s):
            file.mux(picture.encode(av.VideoFrame.from_ndarray(np.zeros((32, 32, 3), "u1"))))
    return path


def in_3gp(path):
    with av.open(str(AMR)) as memo, av.open(str(path), "w", format="3gp") as file:
        track = file.add_stream_from_template(memo.streams[0], opaque=True)
        for packet in memo.demux():
            if packet.size:
                packet.stream = track
                file.mux(packet)
    return path


def with_length(path, length):
    data = bytearray(written(path).read_bytes())
    data[4:8] = data[40:44] = length.to_bytes(4, "little")
    path.write_bytes(data)
    return path


def assert_tune(notes, expected=TUNE, seconds=0.015):
    assert [note.pitch for note in notes] == pytest.approx([n[2] for n in expected], abs=0.1)
    assert [note.onset for note in notes] == pytest.approx([n[0] for n in expected], abs=seconds)
    assert [note.offset for note in notes] == pytest.approx([n[1] for n in expected], abs=0.055)
