"""Otoacoustic emissions: the sounds that the cochlea sends back into the ear canal."""

import numpy as np

from cochlea import stimuli
from cochlea.measure import published
from cochlea.measure.measurement import Curve, Finding, Measurement
from cochlea.measure.probing import (
    FREQUENCY_LABEL,
    TIME_LABEL,
    decibels,
    model_rate_of,
    record,
)
from cochlea.model.parameters import Parameters
from cochlea.sound import REFERENCE_PASCALS, Sound

USUAL_HZ = (1000, 2000, 4000)
PROBES_HZ = 1000 * 2 ** (np.arange(-24, 61) / 24)
NEARBY_OCTAVES = 0.25  # the delay of single frequencies scatters, so those within this are pooled
RINGING_S = 0.12  # by then the echo of a click has died away
FAINT_CLICK_DB, LOUD_CLICK_DB = (
    20,
    80,
)  # the ear is linear for one, and its echo saturates for the other
ECHO_S = (0.0025, 0.03)  # after a click; what comes sooner is the middle ear's ringing
CLICK_STEP_DB = 20 * np.log10(3)  # as in the clinic, where one click cancels three fainter ones


def reflection_emission(parameters: Parameters | None = None) -> Measurement:
    """The stimulus-frequency emission of faint tones, and its delay.

    The emission is what the canal's pressure loses when the sound is loud enough to saturate the
    outer hair cells. The ear is linear for faint sound, so one click gives every frequency.

    `parameters` is the ear, by default Baumgarte's.
    """
    rate = model_rate_of(parameters)
    faint, loud = (_click_echo(parameters, db, RINGING_S) for db in (FAINT_CLICK_DB, LOUD_CLICK_DB))
    click = stimuli.click(level=0, duration=RINGING_S, rate=rate).pascals
    times, hertz = np.arange(len(click)) / rate, np.fft.rfftfreq(len(click), 1 / rate)
    echo, timed, probe = np.fft.rfft([faint - loud, (faint - loud) * times, click])

    def pooled(values: np.ndarray, frequency: float, octaves: float) -> float:
        near = (hertz >= frequency * 2**-octaves) & (hertz <= frequency * 2**octaves)
        return float(values[near].mean())

    power, delayed = np.abs(echo) ** 2, (timed * echo.conj()).real * hertz
    relative = power / (np.abs(probe) ** 2 + 1e-30)
    findings = {
        f"delay {f}": Finding(
            f"Delay at {f} Hz (periods)",
            pooled(delayed, f, NEARBY_OCTAVES) / (pooled(power, f, NEARBY_OCTAVES) or np.nan),
            f"{published.emission_periods(f):.1f}, human (Shera et al. 2002)",
        )
        for f in USUAL_HZ
    }
    return Measurement(
        title="Stimulus-frequency emission",
        method="The canal's pressure for faint sound, less that for loud sound.",
        x_label=FREQUENCY_LABEL,
        x=PROBES_HZ.round(),
        y_label="Emission re probe (dB)",
        model={"model": decibels([pooled(relative, f, 1 / 48) for f in PROBES_HZ]) / 2},
        findings=findings,
        log_x=True,
    )


def click_emission(parameters: Parameters | None = None, *, level: float = 70) -> Measurement:
    """The click-evoked emission: the part of the echo that grows more slowly than the click.

    `level` is the click's peak in dB SPL.

    `parameters` is the ear, by default Baumgarte's.
    """
    rate, pascals = model_rate_of(parameters), REFERENCE_PASCALS
    own, louder = (_click_echo(parameters, db, ECHO_S[1]) for db in (level, level + CLICK_STEP_DB))
    first = round(ECHO_S[0] * rate)
    echo = (own - louder)[first:] * 10 ** (level / 20)
    return Measurement(
        title="Click-evoked emission",
        method=f"The echo of a click of {level:g} dB SPL, less a third of a threefold click's.",
        x_label=TIME_LABEL,
        x=1000 * (first + np.arange(len(echo))) / rate,
        y_label="Pressure (µPa)",
        model={"model": 1e6 * echo},
        findings={
            "level": Finding(
                "RMS level (dB SPL)",
                float(decibels(echo.std() / pascals)),
                "about 10 for a click of 83, unconfirmed",
            )
        },
    )


def canal_less_sound(parameters: Parameters | None, sound: Sound) -> Curve:
    """What the ear adds to the pressure in its canal. The sound must be at the model's rate."""
    return record(parameters, sound, "canal", 1) - sound.pascals


def _click_echo(parameters: Parameters | None, level: float, duration: float) -> Curve:
    """Scaled to a click of 0 dB SPL."""
    click = stimuli.click(level=level, duration=duration, rate=model_rate_of(parameters))
    return canal_less_sound(parameters, click) / 10 ** (level / 20)
