import numpy as np
import pytest

from tests.signals import played, span
from transcription.cues import gather
from transcription.hearing import hear
from transcription.pitch.histograms import BIN_PITCHES, RawPitch
from transcription.pitch.partials import partial_strengths
from transcription.pitch.trajectories import trajectories
from transcription.segmentation.onsets import find_edges
from transcription.segmentation.segments import pitch_segments


def test_order_m_holds_the_mth_subharmonic_of_a_pure_tone():
    heard = next(hear(span(played([(0, 0.5, 81)], partials=(1,)))))
    peaks = BIN_PITCHES[heard.histograms[25].argmax(axis=1)]
    assert peaks == pytest.approx(81 - 12 * np.log2(np.arange(1, 11)), abs=0.2)


def test_only_the_partials_present_have_strength():
    cues = gather(hear(span(played([(0, 0.5, 57)], partials=(1, 0, 1)))))
    strengths = partial_strengths(cues.raw.pitch, cues.envelopes, cues.locked_hz)[25]
    assert strengths[[0, 2]].min() > 5 * np.delete(strengths, [0, 2]).max()


def test_trajectories_bridge_gaps_and_mend_octave_slips():
    pitch, contrast = np.full(100, 60.0), np.full(100, 9.0)
    pitch[:5] = 72
    contrast[40:42] = contrast[60:80] = 1
    tracks = trajectories(RawPitch(pitch, np.full(100, 30.0), contrast))
    assert tracks.spans == [(0, 60), (79, 100)]
    assert (tracks.pitch[:60] == 60).all()


@pytest.mark.parametrize(("second", "expected"), [(32, [20]), (80, [20, 80])])
def test_a_strong_edge_masks_a_weaker_one_only_nearby(second, expected):
    strengths = np.zeros((120, 7))
    strengths[20:] = 40
    strengths[second:] = 90
    assert np.flatnonzero(find_edges(strengths).onsets) == pytest.approx(expected, abs=2)


def test_a_glide_is_no_segment():
    pitch = np.concatenate([np.full(30, 60.0), np.linspace(60, 67, 20), np.full(30, 67.0)])
    assert [np.median(pitch[slice(*each)]) for each in pitch_segments(pitch, 0.7)] == [60, 67]
