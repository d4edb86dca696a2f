import tracemalloc
from dataclasses import replace

import numpy as np
import pytest
from matplotlib.figure import Figure

import cochlea
from cochlea import figures
from cochlea.measure.evoked import hear_in_brainstem


@pytest.fixture(scope="module")
def response():
    tone = cochlea.stimuli.tone(1000, level=20, duration=0.1)
    return cochlea.simulate(tone, outputs=("basilar", "transmitter"))


def draw(name, response, **options):
    ax = Figure().add_subplot(projection="3d" if name == "perspective" else None)
    if name in ("raster", "spike_histogram"):
        options["spikes"] = cochlea.spike_trains(response, fibres=2)
    if name == "audibility_map":
        response = cochlea.audibility(cochlea.stimuli.click(), cochlea.stimuli.click(level=90))
    if name in ("loudness", "neurogram"):
        response = getattr(cochlea, name)(cochlea.stimuli.tone())
    if name == "evoked_potentials":
        response = hear_in_brainstem(cochlea.stimuli.click(), cochlea.Parameters.human())
    assert getattr(figures, name)(response, ax=ax, **options) is ax
    return ax


@pytest.mark.parametrize("name", figures.__all__)
def test_every_axis_has_its_unit(name, response):
    ax = draw(name, response)
    assert all(label.endswith(")") for label in (ax.get_xlabel(), ax.get_ylabel()))


def test_the_frequency_axis_marks_the_place_of_a_tone(response):
    ax = draw("excitation", response)
    ticks = {label.get_text(): label.get_position()[0] for label in ax.get_xticklabels()}
    assert ax.lines[0].get_ydata().argmax() == pytest.approx(ticks["1000"], abs=2)


def test_the_envelope_joins_the_maxima(response):
    fine, envelope = draw("section", response, output="basilar", frequency=1000).lines
    assert fine.get_ydata().min() < 0 < envelope.get_ydata()[30:70].min()


def test_a_long_cochleagram_makes_no_copy_of_the_response(response):
    long = replace(response, signals={"transmitter": np.tile(response.transmitter, (60, 1))})
    tracemalloc.start()
    image = draw("cochleagram", long).images[0].get_array()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert image.shape == (251, 2400) and peak < long.transmitter.nbytes / 3


def test_onsets_do_not_darken_a_map_and_a_damaged_ear_shares_its_colours():
    sound = cochlea.stimuli.am_tone(modulation=4, level=75, duration=0.5) + cochlea.stimuli.click(
        level=100
    )
    healthy, weak = (
        cochlea.simulate(sound, cochlea.Parameters.human(outer_hair_cells=x)) for x in (1, 0.3)
    )
    axes = Figure().subplots(2)
    own = figures.cochleagram(healthy, ax=axes[0]).images[0]
    assert own.norm.vmax < healthy.transmitter.max() / 3
    assert (
        figures.cochleagram(weak, healthy=healthy, ax=axes[1]).images[0].norm.vmax == own.norm.vmax
    )
    assert np.abs(np.diff(axes[0].get_yticks())).min() > 18
