import io
import os
import signal
import sys
import tracemalloc
from pathlib import Path
from subprocess import PIPE

import numpy as np
import pytest
import soundfile

import cochlea
from tests.encoding import TUNE, assert_tune, encoded, tune, with_length
from tests.processes import started
from tests.signals import noise, played
from tests.transcription.methods.test_polyphony import DUET, LOWER, UPPER
from tests.transcription.recording.test_inputs import FLAWS
from transcription import Transcriber, read_notes, transcribe
from transcription.adaptation import f_measure
from transcription.live import keys, melody
from transcription.live.hum import HumTracker


def heard(samples, rate=16_000, block_s=0.1, voices=1):
    """The notes, and how long after its end each came."""
    live, size, notes, delays = Transcriber(rate, voices=voices), round(block_s * rate), [], []
    for start in range(0, len(samples), size):
        for note in live.process(samples[start : start + size]):
            notes.append(note)
            delays.append((start + size) / rate - note.offset)
    return [*notes, *live.flush()], delays


@pytest.mark.parametrize("rate", [8000, 44_100, 192_000])
def test_each_note_comes_within_400_ms(rate):
    legato = [(0.2, 0.6, 60), (0.6, 0.8, 62), (0.8, 1.3, 67), (1.4, 1.5, 55)]
    notes, delays = heard(played(legato, 2, rate).pascals, rate)
    assert_tune(notes, legato, seconds=0.03)
    assert len(delays) == len(legato) and max(delays) <= 0.4


@pytest.mark.parametrize("voices", [2, "auto"])
def test_each_note_of_a_duet_comes_within_700_ms_in_its_voice(voices):
    notes, delays = heard(np.pad(DUET.pascals, (0, 16_000)), block_s=0.02, voices=voices)
    for voice, part in enumerate((UPPER, LOWER), 1):
        assert_tune([note for note in notes if note.voice == voice], part, seconds=0.04)
    assert len(delays) == len(UPPER + LOWER) and max(delays) <= 0.7


@pytest.mark.parametrize("length", [1, 500, 2400, 3000, 7000])
def test_several_voices_may_end_at_any_moment(length):
    notes, _ = heard(DUET.pascals[4000:][:length], voices=2)
    assert all(0 <= note.onset < note.offset <= length / 16_000 for note in notes)
    assert len(notes) == 2 or length < 7000


@pytest.mark.parametrize("mains", [49.9, 50.04, 60, 60.1])
def test_hum_is_taken_out_under_the_music_until_it_stops(mains):
    times = np.arange(8 * 16_000) / 16_000
    hum = sum(np.sin(2 * np.pi * mains * n * times + n) / n for n in range(1, 8)) * (times < 7)
    music = played([(1 + n / 2, 1.5 + n / 2, 55 + 2 * (n % 5)) for n in range(10)], 8).pascals
    sound = music / music.std() * 4 + hum + np.random.default_rng(0).normal(0, 0.02, len(times))
    found = np.concatenate([*map(HumTracker().hum_in, sound.reshape(-1, 800))])
    assert (found - hum)[(times > 0.5) & (times < 7)].std() < 0.2 * hum.std()
    assert not found[times > 7.3].any()


@pytest.mark.parametrize("voices", [1, "auto"])
def test_loud_hum_changes_no_note(voices):
    sound = np.append(np.zeros(8000), tune())
    times = np.arange(len(sound)) / 16_000
    hum = sum(np.sin(2 * np.pi * 50.03 * n * times) / n**0.5 for n in range(1, 9))
    notes, _ = heard(sound + 0.3 * sound.std() * hum / hum.std(), voices=voices)
    assert_tune(notes, [(on + 0.5, off + 0.5, key) for on, off, key in TUNE], seconds=0.04)


@pytest.mark.parametrize("voices", [1, 2])
def test_any_split_gives_the_same_notes_and_flush_starts_again(voices):
    live, samples = Transcriber(16_000, voices=voices), tune()[: 2 * 16_000]
    whole = live.process(samples) + live.flush()
    cuts = np.sort(np.random.default_rng(0).integers(len(samples), size=60))
    split = sum(map(live.process, np.split(samples, [0, *cuts])), ()) + live.flush()
    assert whole == split and whole[-1].offset == 2
    assert live.flush() == ()


@pytest.mark.parametrize("flaw", FLAWS)
def test_flaws_do_not_change_the_notes(flaw):
    assert_tune(heard(FLAWS[flaw](tune()))[0], seconds=0.03)


def test_a_quiet_passage_after_a_loud_one():
    notes, _ = heard(np.hstack([tune(), np.zeros(9600), tune() / 300]))
    assert_tune(notes, TUNE + [(on + 3, off + 3, key) for on, off, key in TUNE], seconds=0.03)
    assert notes[-1].loudness < notes[0].loudness / 2


@pytest.mark.parametrize("voices", [1, "auto"])
def test_no_notes_in_noise(voices):
    assert heard(noise(2, rate=16_000, tilt=0.5).pascals, voices=voices)[0] == []


@pytest.mark.parametrize("voices", [1, 2])
def test_memory_is_constant_even_through_one_long_note(monkeypatch, voices):
    monkeypatch.setattr(melody, "LONGEST_FRAMES", 150)
    monkeypatch.setattr(keys, "LONGEST_FRAMES", 150)
    live, sizes, notes = Transcriber(16_000, voices=voices), [], ()
    blocks = np.split(played([(0.3, 5.3, 60)], 6).pascals, 6)
    for number, block in enumerate(blocks):
        if number == 2:
            tracemalloc.start()
        notes += live.process(block)
        sizes.append(tracemalloc.get_traced_memory()[0])
    tracemalloc.stop()
    assert_tune(notes, [(0.3, 5.3, 60)], seconds=0.03)
    assert sizes[4] - sizes[2] < 100_000  # the cues of two seconds are 186 kB


def test_a_refused_block_changes_nothing():
    live = Transcriber(16_000)
    notes = live.process(tune()[:9000])
    for block in ([np.nan], np.zeros((9, 2)), ["a"], cochlea.Sound([0], 8000), np.zeros((2, 99))):
        with pytest.raises(cochlea.CochleaError):
            live.process(block)
    assert list(notes + live.process(tune()[9000:]) + live.flush()) == heard(tune())[0]


def test_real_singing_scores_about_as_offline(shared):
    clip = shared / "corpus" / "singing" / "1207.ogg"
    sound, truth = cochlea.load(clip, mono=True), read_notes(clip.with_suffix(".notes.csv"))
    notes, delays = heard(sound.pascals, sound.rate)
    assert max(delays) <= 0.4
    assert f_measure(notes, truth) >= f_measure(transcribe(clip).notes, truth) - 0.03


def test_the_command_prints_a_note_while_the_pipe_is_open_and_saves_at_ctrl_c(tmp_path):
    data = with_length(tmp_path / "a.wav", 2**32 - 1).read_bytes()
    call = "transcribe", "-", "--live", "-o", tmp_path / "take.csv"
    with started(*call, stdin=PIPE, stdout=PIPE, stderr=PIPE) as process:
        process.stdin.write(data[: 44 + round(2 * 16_000 * (TUNE[0][1] + 0.4))])
        process.stdin.flush()
        assert b"onset" in process.stdout.readline() and b"A3" in process.stdout.readline()
        process.send_signal(signal.SIGINT)
        assert (process.wait(), process.stderr.read()) == (0, b"")
    assert read_notes(tmp_path / "take.csv")[0].name == "A3"


INTERRUPTING = """
import signal, {module}
from transcription.cli import main
original = {function}
def interrupted(*arguments, **options):
    signal.raise_signal(signal.SIGINT)
    return original(*arguments, **options)
{function} = interrupted
main()
"""


@pytest.mark.parametrize(
    ("module", "function"),
    [
        ("transcription", "transcription.formats.table.row"),
        ("transcription", "transcription.Transcriber.process"),
        ("os", "os.fsync"),
    ],
)
def test_wherever_ctrl_c_falls_the_whole_take_is_saved(tmp_path, module, function):
    data = with_length(tmp_path / "a.wav", 2**32 - 1).read_bytes()
    into_second_note = 44 + 2 * round(16_000 * (TUNE[1][1] - 0.02))
    reading, writing = os.pipe()
    with os.fdopen(reading, "rb") as stdin, os.fdopen(writing, "wb", buffering=0) as microphone:
        microphone.write(data[:into_second_note])
        if module == "os":  # the take ends by itself, and Ctrl-C falls while it is saved
            microphone.close()
        program = "-c", INTERRUPTING.format(module=module, function=function)
        call = "transcribe", "-", "--live", "-o", tmp_path / "take.csv"
        with started(*call, program=program, stdin=stdin, stdout=PIPE, stderr=PIPE) as process:
            assert (process.wait(), process.stderr.read()) == (0, b"")
    assert [round(note.pitch) for note in read_notes(tmp_path / "take.csv")] == [
        pitch for _, _, pitch in TUNE[:2]
    ]


def test_the_take_is_saved_when_the_reader_of_the_rows_is_gone(tmp_path):
    call = "transcribe", "-", "--live", "-o", tmp_path / "take.csv"
    with started(*call, stdin=PIPE, stdout=PIPE, stderr=PIPE) as process:
        process.stdout.close()
        process.stdin.write(with_length(tmp_path / "a.wav", 2**32 - 1).read_bytes())
        process.stdin.close()
        assert (process.wait(), process.stderr.read()) == (0, b"")
    assert_tune(read_notes(tmp_path / "take.csv"), seconds=0.03)


def test_the_command_streams_a_browsers_webm_as_csv(command, monkeypatch):
    data = encoded(Path("a.webm"), "libopus", options={"live": "1"}).read_bytes()
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(data)))
    code, out, err = command("transcribe", "-", "--live", "--format", "notes.csv")
    Path("a.csv").write_text(out)
    assert (code, err) == (0, "")
    assert_tune(read_notes("a.csv"), seconds=0.03)


def test_the_command_streams_several_voices(command):
    soundfile.write("duet.wav", DUET.pascals, 16_000)
    code, out, err = command("transcribe", "duet.wav", "--live", "--voices", "2", "-o", "duet.csv")
    assert (code, err, len(out.splitlines())) == (0, "", 1 + len(UPPER + LOWER))
    assert_tune([note for note in read_notes("duet.csv") if note.voice == 2], LOWER, seconds=0.04)
