import numpy as np

from transcription.hearing.histograms import RawPitch
from transcription.methods.rules.segments import pitch_segments
from transcription.methods.rules.trajectories import find_trajectories


def test_trajectories_bridge_gaps_and_mend_octave_slips():
    pitch, contrast = np.full(100, 60.0), np.full(100, 9.0)
    pitch[:5] = 72
    contrast[40:42] = contrast[60:80] = 1
    tracks = find_trajectories(RawPitch(pitch, np.full(100, 30.0), contrast))
    assert tracks.stretches == [(0, 60), (79, 100)]
    assert (tracks.pitch[:60] == 60).all()


def test_a_glide_is_no_segment():
    pitch = np.concatenate([np.full(30, 60.0), np.linspace(60, 67, 20), np.full(30, 67.0)])
    assert [np.median(pitch[slice(*each)]) for each in pitch_segments(pitch, 0.7)] == [60, 67]
