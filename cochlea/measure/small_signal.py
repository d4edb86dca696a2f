"""Experiments with sound so faint that the ear is linear, read from its impulse response."""

from dataclasses import replace

import numpy as np

from cochlea.measure import published
from cochlea.measure.measurement import Curve, Finding, Measurement
from cochlea.measure.probing import (
    FREQUENCIES_HZ,
    FREQUENCY_LABEL,
    best_section,
    decibels,
    model_rate_of,
)
from cochlea.model.ear import require_stable
from cochlea.model.parameters import Parameters
from cochlea.model.places import best_frequencies, gains, impulse_response
from cochlea.model.response import Output
from cochlea.model.sections import ALL_SECTIONS

PADDING = 8  # factor of zero padding, which resolves the top of the sharpest tuning curve


def place_frequency(parameters: Parameters | None = None) -> Measurement:
    """Each section's best frequency.

    `parameters` is the ear, by default Baumgarte's.
    """
    return Measurement(
        title="Place-frequency map",
        method="The centre of the tip of each section's response to faint sound.",
        x_label="Section (from the apex)",
        x=ALL_SECTIONS,
        y_label="Best frequency (Hz)",
        model={"model": best_frequencies(_linear_ear(parameters))},
        published=published.place_frequency(ALL_SECTIONS),
        log_y=True,
    )


def sharpness(parameters: Parameters | None = None) -> Measurement:
    """The sharpness of tuning as Q_ERB: best frequency over equivalent rectangular bandwidth.

    `parameters` is the ear, by default Baumgarte's.
    """
    curves = {}
    for name, ear in {
        "Q_ERB": _linear_ear(parameters),
        "passive": _passive_ear(parameters),
    }.items():
        power = np.abs(_spectra(_impulse_responses(ear))) ** 2
        curves[name] = power.argmax(axis=0) * power.max(axis=0) / power.sum(axis=0)
    return Measurement(
        title="Sharpness of tuning",
        method="Best frequency over the equivalent rectangular bandwidth, for faint sound.",
        x_label=FREQUENCY_LABEL,
        x=FREQUENCIES_HZ,
        y_label="Q_ERB (Hz/Hz)",
        model=curves,
        published=published.sharpness(FREQUENCIES_HZ),
        log_x=True,
    )


def gain(parameters: Parameters | None = None) -> Measurement:
    """The gain that the outer hair cells add, on the basilar membrane and in the drive.

    `parameters` is the ear, by default Baumgarte's.
    """
    outputs: tuple[Output, ...] = ("basilar", "drive")
    curves = {
        str(output): decibels(
            _gain_at_own_place(_impulse_responses(_linear_ear(parameters), output), parameters)
        )
        - decibels(
            _gain_at_own_place(_impulse_responses(_passive_ear(parameters), output), parameters)
        )
        for output in outputs
    }
    return Measurement(
        title="Cochlear gain",
        method="The response to a faint tone over that of the passive ear, at the same place.",
        x_label=FREQUENCY_LABEL,
        x=FREQUENCIES_HZ,
        y_label="Gain (dB)",
        model=curves,
        published={"human model (Verhulst et al. 2018)": np.full(len(FREQUENCIES_HZ), 35.0)},
        findings={
            "base": Finding(
                "Gain of the drive at 8 kHz (dB)",
                curves["drive"][-1],
                f"up to 60 to 81 lost at death, {published.CHINCHILLA_BASE}",
            )
        },
        log_x=True,
    )


def group_delay(parameters: Parameters | None = None) -> Measurement:
    """The delay with which the envelope of a faint tone reaches the tone's place.

    `parameters` is the ear, by default Baumgarte's.
    """
    response = _impulse_responses(_linear_ear(parameters))
    milliseconds = 1000 * np.arange(len(response))[:, None] / model_rate_of(parameters)
    spectra = _spectra(response)
    tops = np.abs(spectra).argmax(axis=0), np.arange(len(FREQUENCIES_HZ))
    delays = _spectra(response * milliseconds)[tops] / spectra[tops]
    return Measurement(
        title="Group delay",
        method="The slope of the drive's phase at its best frequency, middle ear included.",
        x_label=FREQUENCY_LABEL,
        x=FREQUENCIES_HZ,
        y_label="Group delay (ms)",
        model={"model": delays.real},
        published=published.group_delay_ms(FREQUENCIES_HZ),
        log_x=True,
    )


def _linear_ear(parameters: Parameters | None) -> Parameters:
    parameters = parameters or Parameters()
    if parameters.mode == "nonlinear":
        parameters = replace(parameters, mode="linear")
    require_stable(parameters)
    return parameters


def _passive_ear(parameters: Parameters | None) -> Parameters:
    return replace(parameters or Parameters(), mode="passive")


def _impulse_responses(parameters: Parameters, output: Output = "drive") -> Curve:
    sections = np.array(
        [best_section(frequency, parameters) for frequency in FREQUENCIES_HZ], np.intc
    )
    return impulse_response(parameters, output, sections)


def _spectra(response: Curve) -> np.ndarray:
    return np.fft.rfft(response, PADDING * len(response), axis=0)


def _gain_at_own_place(response: Curve, parameters: Parameters | None) -> np.ndarray:
    return gains(response, FREQUENCIES_HZ, model_rate_of(parameters)).diagonal()
