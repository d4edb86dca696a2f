"""The default method hears the melody, whatever else is sounding."""

import numpy as np
import pytest
import soundfile
from scipy import signal

import cochlea
from tests.encoding import assert_tune
from tests.signals import SONG, noise, played, plucked, song
from transcription import Transcriber, transcribe
from transcription.frames import semitones, window_means
from transcription.grouping.links import link_candidates
from transcription.grouping.slurs import split_at_steps
from transcription.library import Library


def keys(notes):
    return [round(note.pitch) for note in notes]


def saved(sound, path):
    soundfile.write(path, 0.9 * sound.pascals / np.abs(sound.pascals).max(), int(sound.rate))
    return path


@pytest.mark.parametrize("seed", range(4))
def test_a_lead_over_a_band_and_its_rest(seed):
    shift = int(np.random.default_rng(seed).integers(-6, 6))
    result = transcribe(song(seed, shift))
    assert_tune(result.notes, [(on, off, key + shift) for on, off, key in SONG], seconds=0.05)
    assert not result.f0[(result.times > 2.55) & (result.times < 3.9)].any()
    assert result.accompanied


def test_the_right_hand_of_a_piano_piece():
    tune = [74, 67, 69, 71, 72, 74, 79, 78, 76, 74, 72, 71]
    right = [(0.2 + 0.3 * n, 0.48 + 0.3 * n, key) for n, key in enumerate(tune)]
    left = [(0.2 + 0.9 * n, 1.05 + 0.9 * n, key) for n, key in enumerate([55, 52, 50, 43])]
    assert keys(transcribe(plucked(right + left, 4.2)).notes) == tune


def test_the_top_voice_of_a_chorale():
    voices = [
        [72, 71, 69, 71, 74, 72],
        [67, 67, 65, 67, 65, 64],
        [64, 62, 60, 62, 59, 55],
        [48, 55, 53, 43, 43, 48],
    ]
    sounds = [
        played(
            [(0.2 + 0.6 * n, 0.78 + 0.6 * n, key) for n, key in enumerate(voice)],
            vibrato=0.04 * number,
        )
        for number, voice in enumerate(voices)
    ]
    assert keys(transcribe(sum(sounds[1:], sounds[0])).notes) == voices[0]


LOW_LEAD = pytest.mark.xfail(strict=True, reason="a sixth above a low lead is taken for the melody")


@pytest.mark.parametrize(
    ("interval", "shift"), [(3, 0), (4, -9), (7, -5), pytest.param(9, -12, marks=LOW_LEAD), (-4, 0)]
)
def test_a_softer_harmony_is_not_the_melody(interval, shift):
    tune = [key + shift for key in (62, 64, 66, 62, 69, 67, 66, 64, 62)]
    lead, harmony = (
        played(
            [(0.2 + 0.45 * n, 0.62 + 0.45 * n, key + step) for n, key in enumerate(tune)],
            vibrato=depth,
        )
        for step, depth in ((0, 0.25), (interval, 0.15))
    )
    assert keys(transcribe(lead + harmony.at_level(lead.level - 7)).notes) == tune


def test_the_recorded_lead_under_a_harmony(shared):
    notes = transcribe(shared / "faults" / "hearing" / "harmony-above.ogg").notes
    assert " ".join(n.name for n in notes) == "C4 D4 E4 C4 F4 E4 D4 C4 D4 B3 G3 B3 C4 E4 G4 C4"


def test_the_pitch_track_is_the_melodys_with_any_voices():
    melody, everything = transcribe(song()), transcribe(song(), voices="auto")
    assert len(everything.notes) > 2 * len(melody.notes)
    np.testing.assert_allclose(everything.f0, melody.f0, rtol=1e-5)  # other blocks round otherwise
    assert semitones(melody.f0[200]) == pytest.approx(72, abs=0.5)


def test_the_command_says_in_one_line_that_more_is_sounding(command, tmp_path):
    code, _, said = command("transcribe", path := saved(song(), tmp_path / "song.wav"))
    assert (code, len(said.splitlines())) == (0, 1) and "--voices auto" in said
    assert command("transcribe", path, "--voices", "auto")[2] == ""
    assert command("transcribe", saved(played(SONG), tmp_path / "solo.wav"))[2] == ""
    said = command("transcribe", saved(song().then(song()), path), "--live")[2]
    assert len(said.splitlines()) == 1 and "--voices auto" in said


def test_live_sound_gets_the_same_melody():
    live = Transcriber(16_000)
    assert keys(live.process(song()) + live.flush()) == [key for *_, key in SONG]


def test_a_library_keeps_the_melody_of_a_song(tmp_path):
    library = Library(tmp_path / "songs.db")
    library.add(saved(song(), tmp_path / "song.wav"))
    assert library.entries()[0].notes == len(SONG)
    assert keys(library.search(played(SONG))[0].notes) == [key for *_, key in SONG]


@pytest.mark.parametrize(("pitch", "partials"), [(21, (1, 1, 1, 1, 1)), (22, (0.3, 1, 0.7, 0.5))])
def test_the_bottom_of_a_piano(pitch, partials):
    assert keys(transcribe(played([(0.2, 1.4, pitch)], partials=partials)).notes) == [pitch]


@pytest.mark.parametrize("pitch", [14, 17, 111, 114, 117, 123])
def test_a_pitch_beyond_the_range_is_no_note(pitch):
    assert transcribe(played([(0.2, 1.2, pitch)], rate=44_100, partials=(1,))).notes == ()


@pytest.mark.parametrize("seed", range(4))
def test_rumble_and_thumps_are_no_notes(seed):
    random, tune = np.random.default_rng(seed), played(SONG)
    age = (np.arange(len(tune)) / tune.rate - 2.9).clip(0)
    low = signal.sosfilt(
        signal.butter(4, random.uniform(50, 90), fs=16_000, output="sos"),
        noise(tune.duration, seed, 16_000).pascals,
    )
    rumble = low / low.std() * np.exp(-age / 0.25) * (age / 0.02).clip(0, 1)
    thump = np.sin(2 * np.pi * random.uniform(35, 80) * age) * np.exp(-age / 0.04)
    for disturbance in (0.1 * rumble, 0.3 * thump):
        assert keys(transcribe(tune + cochlea.Sound(disturbance, 16_000)).notes) == [
            key for *_, key in SONG
        ]


@pytest.mark.parametrize("seed", range(4))
def test_a_long_note_that_swells_and_fades_is_one(seed):
    random = np.random.default_rng(seed)
    pitch = int(random.integers(45, 85))
    note = played([(0.2, 5.2, pitch)], vibrato=0.25 * (seed % 2))
    decibels = np.interp(np.linspace(0, 8, len(note)), np.arange(9), random.uniform(-14, 0, 9))
    assert keys(transcribe(cochlea.Sound(note.pascals * 10 ** (decibels / 20), 16_000)).notes) == [
        pitch
    ]


@pytest.mark.parametrize("pitch", [40, 45, 50])
def test_a_string_with_a_weak_fundamental_keeps_its_octave_as_it_decays(pitch):
    time = np.arange(48_000) / 16_000
    heights, decays = (0.08, 1, 0.3, 0.4, 0.15, 0.1), (2.5, 0.8, 1.8, 1.3, 2.5, 2)
    wave = sum(
        height
        * np.exp(-decay * time)
        * np.sin(2 * np.pi * k * 440 * 2 ** ((pitch - 69) / 12) * time)
        for k, (height, decay) in enumerate(zip(heights, decays, strict=True), 1)
    )
    assert keys(transcribe(cochlea.Sound(np.pad(0.1 * wave, 3200), 16_000)).notes) == [pitch]


@pytest.mark.parametrize("seed", range(3))
def test_links_follow_each_glide_whatever_the_candidates_order(seed):
    random = np.random.default_rng(seed)
    sources = random.permuted(np.tile(np.arange(4), (30, 1)), axis=1)
    pitches = np.take_along_axis(
        np.arange(50, 70, 5) + random.normal(0, 0.08, (30, 4)).cumsum(0), sources, 1
    )
    links = link_candidates(pitches, 2)
    assert np.array_equal(sources.ravel()[links.target][:-8], sources.ravel()[:-8])
    assert links.strength[:-8].min() > 0.9 and not links.strength[-8:].any()


@pytest.mark.parametrize(("before", "after"), [(0, 0), (3, 0), (0, 4), (2, 30)])
def test_window_means(before, after):
    values = np.random.default_rng(before).normal(size=(12, 3))
    expected = [values[max(n - before, 0) : n + after + 1].mean(axis=0) for n in range(12)]
    np.testing.assert_allclose(window_means(values, before, after), expected)


@pytest.mark.parametrize("name", ["minuet", "band"])
@pytest.mark.parametrize(
    "missed", [3, pytest.param(0, marks=pytest.mark.xfail(strict=True, reason="a known miss"))]
)
def test_the_tunes_of_two_rendered_pieces(shared, name, missed):
    import mido

    path, now, played_notes = shared / "faults" / "scores" / f"{name}.ogg", 0, []
    for message in mido.MidiFile(path.with_suffix(".mid")):
        now += message.time
        if message.type == "note_on" and message.velocity and message.channel == 0:
            played_notes.append((now, message.note))
    notes = transcribe(path).notes
    right = [
        any(abs(n.onset - on) <= 0.05 and round(n.pitch) == key for n in notes)
        for on, key in played_notes
    ]
    assert right and right.count(False) <= missed


def test_a_thump_before_a_tune_is_no_note(shared):
    assert min(keys(transcribe(shared / "faults" / "scores" / "thump.ogg").notes)) == 60


@pytest.mark.parametrize(
    ("levels", "lengths", "notes"),
    [
        ([55, 51], [45, 35], [(0, 45), (45, 80)]),
        ([60, 61, 64], [30, 30, 30], [(0, 30), (30, 60), (60, 90)]),
        ([59, 60], [12, 60], [(0, 72)]),  # a scoop
        ([60, 72], [40, 40], [(0, 80)]),  # more likely an error of the track
        ([60], [120], [(0, 120)]),
    ],
)
def test_a_note_that_holds_two_pitches_is_two_notes(levels, lengths, notes):
    pitch = np.repeat(levels, lengths) + 0.2 * np.sin(0.35 * np.arange(sum(lengths)))
    assert split_at_steps([(0, len(pitch))], pitch, np.ones(len(pitch))) == notes
