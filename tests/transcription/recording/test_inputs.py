import io
import os
import socket
import sys
import warnings
from functools import partial
from pathlib import Path

import numpy as np
import pytest
import soundfile

import cochlea
from tests.encoding import AMR, TUNE, assert_tune, encoded, in_3gp, tune, with_length, written
from tests.signals import played
from transcription import find_events, read_notes, transcribe

pytestmark = pytest.mark.filterwarnings("error::cochlea.CochleaWarning")
SUBTYPES = ("PCM_U8", "PCM_16", "PCM_24", "PCM_32", "FLOAT", "DOUBLE")


def piped_aiff(path):
    data = bytearray(written(path).read_bytes())
    samples = data.index(b"SSND") + 4
    data[4:8] = data[samples : samples + 4] = bytes(4)
    path.write_bytes(data)
    return path


FILES = {
    **{f"{each}.wav": partial(written, subtype=each) for each in SUBTYPES},
    **{f"{each}.wav": partial(written, rate=8000, subtype=each) for each in ("GSM610", "ULAW")},
    **{f"{rate}.wav": partial(written, rate=rate) for rate in (8000, 11_025, 96_000, 192_000)},
    **{
        f"length-{n}.wav": partial(with_length, length=n) for n in (0, 900, 2**31 - 4096, 2**32 - 1)
    },
    **dict.fromkeys(["a.aiff", "a.flac", "a.ogg", "a.mp3", "a.au", "a.rf64", "a.caf"], written),
    "piped.aiff": piped_aiff,
    "a.opus": partial(encoded, codec="libopus"),
    "a.webm": partial(encoded, codec="libopus", options={"live": "1"}),
    "a.m4a": partial(encoded, codec="aac"),
    "a.aac": partial(encoded, codec="aac", rate=16_000),
    "no-edit-list.m4a": partial(encoded, codec="aac", rate=16_000, options={"use_editlist": "0"}),
    "untagged.mp3": partial(encoded, codec="libmp3lame", rate=8000, options={"write_xing": "0"}),
    "video.mp4": partial(encoded, codec="aac", video_s=3),
    "video.mkv": partial(encoded, codec="libopus", video_s=3),
    "A SONG.WAV": partial(written, format="WAV"),
    "mp3 called.wav": partial(written, format="MP3"),
    "memo called.mp3": partial(encoded, codec="aac", container="ipod"),
    "песня 歌 🎵 %d": partial(written, format="FLAC"),
}


def hum(hertz, harmonics, count=38_400):
    phase = 2 * np.pi * hertz * np.arange(count) / 16_000
    return sum(0.02 * height * np.sin(k * phase + k) for k, height in enumerate(harmonics, 1))


FLAWS = {
    "one channel silent": lambda x: np.column_stack([0 * x, x]),
    "one channel inverted": lambda x: np.column_stack([x, -x]),
    "5.1": lambda x: np.outer(x, [0.1, 0.1, 1, 0, -0.2, 0]),
    "offset": lambda x: 0.05 * x + 0.4,
    "hum": lambda x: x + hum(50.06, [1, 0.5, 0.5, 0.2, 0.3]),
    "rectified hum": lambda x: x + hum(59.97, [0, 1, 0, 0.5]),
    "clipping": lambda x: (6 * x).clip(-1, 1),
    "-60 dB": lambda x: x / 1000,
}


@pytest.mark.parametrize("name", FILES)
def test_every_kind_of_file_gives_the_tune(tmp_path, name):
    assert_tune(transcribe(FILES[name](tmp_path / name)).notes)


@pytest.mark.parametrize("tail", [b"ID3\4" + bytes(999), b"LIST\4\0\0\0INFO"], ids=len)
def test_a_tag_after_a_wavs_samples_is_not_sound(tmp_path, tail):
    data = written(tmp_path / "a.wav").read_bytes() + tail
    assert len(cochlea.load(io.BytesIO(data))) == len(tune())


def test_a_phone_memo_keeps_its_pauses(tmp_path):
    for path in (AMR, in_3gp(tmp_path / "a.3gp")):
        assert_tune(transcribe(path).notes, seconds=0.03)


def test_a_videos_sound_keeps_its_place(tmp_path):
    notes = transcribe(encoded(tmp_path / "a.mkv", "libopus", video_s=3, lead_s=0.5)).notes
    assert_tune(notes, [(onset + 0.5, offset + 0.5, key) for onset, offset, key in TUNE])


def test_chained_ogg_is_read_to_its_end(tmp_path):
    parts = [written(tmp_path / f"{n}.ogg").read_bytes() for n in range(2)]
    assert len(transcribe(io.BytesIO(b"".join(parts))).notes) == 2 * len(TUNE)


@pytest.mark.parametrize("flaw", FLAWS)
def test_flaws_do_not_change_the_notes(tmp_path, flaw):
    assert_tune(transcribe(written(tmp_path / "a.wav", FLAWS[flaw](tune()))).notes)


@pytest.mark.parametrize("hertz", [49, 98, 100, 300])
def test_a_quiet_note_is_not_taken_for_hum(hertz):
    key = 69 + 12 * np.log2(hertz / 440)
    quiet = played([(0.5, 1.3, key)], 2).pascals / 6
    room = np.random.default_rng(0).normal(0, 1e-4, 38_400 + len(quiet))
    notes = transcribe(cochlea.Sound(np.append(tune() / 3, quiet) + room, 16_000)).notes
    assert_tune(notes, [*TUNE, (2.9, 3.7, key)], seconds=0.03)


@pytest.mark.parametrize("name", ["a.m4a", "length-0.wav"])
def test_standard_input(command, monkeypatch, name):
    data = FILES[name](Path(name)).read_bytes()
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(data)))
    assert command("transcribe", "-", "--out-dir", ".", "--format", "notes.csv") == (0, "", "")
    assert_tune(read_notes("stdin.notes.csv"))


@pytest.mark.parametrize("name", ["a.wav", "a.flac", "a.mp3"])
def test_a_part_keeps_the_recordings_times(command, name):
    written(name, np.column_stack([tune()[::-1], tune()]))
    part = "--start", 0.75, "--end", 1.5, "--channel", 2
    assert (
        command("transcribe", name, *part, "--out-dir", "b", "--format", "csv,f0.csv,wav")[0] == 0
    )
    assert_tune(read_notes("b/a.csv"), TUNE[1:2])
    times = np.loadtxt("b/a.f0.csv", delimiter=",", skiprows=1)[:, 0]
    assert (times[0], times[-1]) == (0.75, 1.5)
    assert soundfile.info("b/a.wav").duration == pytest.approx(0.75, abs=0.001)


def test_events_of_a_part(tmp_path):
    (event,) = find_events(written(tmp_path / "a.wav"), start=1.5)
    assert event.onset == event.notes[0].onset == pytest.approx(1.7, abs=0.03)


def test_no_address_or_playlist_is_followed(command):
    with socket.create_server(("127.0.0.1", 0)) as server:
        address = f"http://127.0.0.1:{server.getsockname()[1]}/a.mp3"
        written("a.mp3")
        hls = "#EXTM3U\n#EXT-X-TARGETDURATION:3\n#EXTINF:3,\n{}\n#EXT-X-ENDLIST\n"
        Path("far.m3u8").write_text(hls.format(address))
        Path("near.m3u8").write_text(hls.format("a.mp3"))
        Path("list.wav").write_text("ffconcat version 1.0\nfile a.mp3\n")
        for name in (address, "far.m3u8", "near.m3u8", "list.wav", "concat:a.mp3", "file:a.mp3"):
            assert command("transcribe", name)[:2] == (1, "")
        server.setblocking(False)
        with pytest.raises(BlockingIOError):
            server.accept()


def a_long_silence(path):
    with soundfile.SoundFile(path, "w", 1000, 1, "PCM_U8"):
        pass
    data = bytearray(path.read_bytes())
    data[40:44] = (13 * 3_600_000).to_bytes(4, "little")
    path.write_bytes(data)
    os.truncate(path, len(data) + 13 * 3_600_000)


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (Path.touch, "is empty"),
        (lambda path: path.write_text("words\n" * 999), "not readable as audio"),
        (lambda path: path.write_bytes(np.random.default_rng(0).bytes(99_999)), "not readable"),
        (lambda path: written(path, [0, np.nan], subtype="FLOAT"), "NaN"),
        (lambda path: written(path, []), "no samples"),
        (lambda path: encoded(path, None, "mp4", video_s=1), "no sound track"),
        (lambda path: written(path, np.zeros(9), 1_000_000), "rate of 1000000 Hz"),
        (lambda path: written(path, np.zeros((9, 65))), "65 channels"),
        (a_long_silence, "limit of 12 hours"),
        (lambda path: path.symlink_to(os.devnull), "device"),
    ],
)
def test_an_unusable_file_gets_one_line(command, make, cause):
    make(Path("a.wav"))
    code, out, err = command("transcribe", "a.wav", "-o", "a.mid")
    assert (code, out, err.count("\n")) == (1, "", 1)
    assert err.startswith("error: a.wav: ") and cause in err
    assert not Path("a.mid").exists()


@pytest.mark.parametrize("name", ["PCM_16.wav", "a.aiff", "a.flac", "a.opus", "a.mp3", "video.mkv"])
def test_a_truncated_file_gives_its_notes_and_a_warning(command, name):
    data = FILES[name](Path(name)).read_bytes()
    Path(name).write_bytes(data[: len(data) * 7 // 10])
    code, _, err = command("transcribe", name, "-o", "a.csv")
    assert code == 0 and err.startswith(f"warning: {name}: it is cut off") and err.count("\n") == 1
    assert_tune(read_notes("a.csv")[:1], TUNE[:1])
    with pytest.warns(cochlea.CochleaWarning, match="cut off"):
        cochlea.load(name)


@pytest.mark.parametrize("name", ["PCM_16.wav", "a.aiff", "a.flac", "a.ogg", "a.mp3", "a.m4a"])
def test_random_damage_is_an_error_or_a_sound(tmp_path, name):
    whole, random, outcomes = FILES[name](tmp_path / name).read_bytes(), np.random.default_rng(1), 0
    for _ in range(25):
        data = np.frombuffer(whole, np.uint8)[: random.integers(1, 2 * len(whole))].copy()
        data[random.integers(min(len(data), random.choice([60, 10**6])), size=3)] = random.integers(
            256
        )
        with warnings.catch_warnings(action="ignore"):
            try:
                outcomes += len(cochlea.load(io.BytesIO(data.tobytes()), mono=True)) > 0
            except cochlea.CochleaError as error:
                outcomes += "\n" not in str(error)
    assert outcomes == 25


def test_an_unwritable_output_is_noticed_before_the_input_is_read(command):
    Path("a.wav").touch()
    for output in ("/proc/a.mid", f"{'a' * 300}.mid"):
        code, _, err = command("transcribe", "a.wav", "-o", output)
        assert code == 1 and "cannot write it" in err


def test_no_input_is_overwritten_through_a_link_or_a_pipe(command, monkeypatch):
    before = written(Path("a.wav")).read_bytes()
    Path("link.wav").symlink_to("a.wav")
    with Path("a.wav").open() as redirected:
        monkeypatch.setattr(sys, "stdin", redirected)
        for call in ("a.wav -o link.wav", "- -o a.wav", ". --out-dir . --format wav"):
            code, _, err = command("transcribe", *call.split())
            assert code == 1 and "is an input" in err
    assert Path("a.wav").read_bytes() == before
