"""How far an ear is from people, as errors for least squares. An error of 1 is a tolerance."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from benchmarks.fitting.least_squares import Errors
from cochlea import Parameters, measure, stimuli
from cochlea.measure import published
from cochlea.measure.probing import best_section, decibels, record, steady_response
from cochlea.measure.verdicts import Check
from cochlea.model.coefficients import build_runner
from cochlea.model.places import gains, impulse_response
from cochlea.model.thresholds import HEARING_THRESHOLD

PLACES = np.arange(12, 240, 14, dtype=np.intc)
COMFORT = 0.6  # share of a tolerance beyond which an error weighs much more
THRESHOLD_DRIVE_DB = -27.0  # re 1 V RMS, near that of Baumgarte's ear
# A fibre is 5 % busier a little below people's threshold, and 10 spikes/s busier a little above.
THRESHOLD_RISE, THRESHOLD_OFFSET_DB = 0.05, -2.0
SPARE_COUPLING, RINGING_DB = 1.04, -50  # with that much more, so little may be left after 0.1 s
# A filter as sharp as Shera's passes no sidebands 600 Hz away; the cat's is broader.
OUT_OF_REACH = ("cutoff, Hz",)
LEAST_BROADENING = 25  # %: the quick measure reads more than `sharpness_by_level`
ECHO_DB = -25  # re a faint probe: our choice, at the low end of people's
CLICK_DB, CLICK_ECHO_DB = 83, 8  # a clinic's click, and about what adults send back
UNKNOWN = 4.0  # the error of what could not be measured


def row_errors(ear: Parameters, names: Iterable[str]) -> Errors:
    rows = [row for each in measure.TARGET_SETS.values() for row in each if row.name in names]
    results = {name: measure.EXPERIMENTS[name](ear) for name in {row.experiment for row in rows}}
    return {
        f"{row.name}: {check.label}": _error(check)
        for row in rows
        for check in row.checks(results[row.experiment])
        if check.label not in OUT_OF_REACH
    }


def _error(check: Check) -> float:
    if not np.isfinite(check.value):
        return UNKNOWN
    if np.isinf(check.high):  # a lower limit alone
        return steepen(min((check.value - 1.25 * check.low) / (0.25 * check.low), 0))
    return steepen((2 * check.value - check.low - check.high) / (check.high - check.low))


def steepen(error: float) -> float:
    return float(0.4 * error + 2.5 * np.sign(error) * max(abs(error) - COMFORT, 0))


def tuning_errors(ear: Parameters) -> Errors:
    """Shera's sharpness and delay along the whole cochlea, and not only at the octaves."""
    smooth, errors = replace(ear, ladder=replace(ear.ladder, roughness=0)), {}
    drive, basilar = (impulse_response(smooth, name, PLACES) for name in ("drive", "basilar"))
    hertz = np.fft.rfftfreq(2 * len(drive), 1 / ear.model_rate)
    seconds = np.arange(len(drive)) / ear.model_rate
    for place, ringing, motion in zip(PLACES, drive.T, basilar.T, strict=True):
        power = np.abs(np.fft.rfft(ringing, 2 * len(ringing))) ** 2
        cf = np.average(hertz, weights=power**4)
        shera = published.sharpness(cf)["human (Shera et al. 2002)"]
        weight = min(cf / 500, 1) ** 2  # nobody has measured the apex
        errors[f"Q_ERB at {place}"] = weight * steepen(
            np.log(cf * power.max() / power.sum() / hertz[1] / shera) / 0.15
        )
        spectrum, timed = np.fft.rfft([motion, motion * seconds], 2 * len(motion))
        delay_ms = 1000 * np.average((timed / spectrum).real, weights=power**4)
        wanted_ms = published.group_delay_ms(cf)["human (Shera et al. 2002)"]
        errors[f"delay at {place}"] = 0.4 * np.log(max(delay_ms, 0.01) / wanted_ms) / 0.25
    return errors


def broadening_errors(ear: Parameters) -> Errors:
    """A quick stand-in for `sharpness_by_level`: one period of a repeated noise."""
    octaves = (1000, 2000, 4000, 8000)
    sections, widths = [best_section(hertz, ear) for hertz in octaves], []
    for level in (40, 100):
        noise = stimuli.white_noise(high=10_000, level=level, duration=0.4)
        drive = record(ear, noise, "drive", sections)
        heard = np.fft.rfft(drive, axis=0) * np.fft.rfft(noise.pascals).conj()[:, None]
        sent = np.abs(np.fft.rfft(noise.pascals)) ** 2
        for_each = [
            np.abs(np.convolve(x[:3960], window, "same") / np.convolve(sent[:3960], window, "same"))
            for x, window in zip(heard.T, (np.hanning(f // 50 + 1) for f in octaves), strict=True)
        ]
        hertz = np.arange(3960)
        widths.append(
            [(x**2).sum() / x.max() ** 2 / np.average(hertz, weights=x**8) for x in for_each]
        )
    falls = 100 * (1 - np.divide(*widths))
    return {
        f"broadening at {f}": _error(Check("", x, LEAST_BROADENING, np.inf))
        for f, x in zip(octaves, falls, strict=True)
    }


def sensitivity_errors(ear: Parameters) -> Errors:
    """The drive should be the same at every frequency's threshold."""
    hertz, levels = np.array(list(HEARING_THRESHOLD.items())).T
    response = impulse_response(ear, "drive", np.arange(2, 250, 2, dtype=np.intc))
    drives = decibels(20e-6 * np.abs(gains(response, hertz, ear.model_rate)).max(axis=1)) + levels
    return {
        f"drive at {f:g}": steepen((db - THRESHOLD_DRIVE_DB) / 6)
        for f, db in zip(hertz, drives, strict=True)
    }


def threshold_errors(ear: Parameters) -> Errors:
    """A quick stand-in for `threshold`: the rise of the rate at people's threshold."""
    errors = {}
    for hertz, level in HEARING_THRESHOLD.items():
        tone = [(hertz, level + THRESHOLD_OFFSET_DB)]
        cleft = steady_response(ear, tone, "transmitter", best_section(hertz, ear), 0.06, 0.048)
        rise = cleft.mean(dtype=float) / ear.hair_cell.resting_transmitter - 1
        # Near the threshold, the rise grows with about the square of the sound.
        errors[f"threshold at {hertz}"] = steepen(
            10 * np.log10(max(rise, 1e-4) / THRESHOLD_RISE) / 5
        )
    return errors


def echo_errors(ear: Parameters) -> Errors:
    """The cochlea should scatter about as much at each frequency."""
    result, errors = measure.reflection_emission(ear), {}
    for hertz in (700, 1000, 1400, 2000, 2800, 4000):
        near = result.model["model"][np.abs(np.log2(result.x / hertz)) <= 0.25]
        errors[f"echo at {hertz}"] = (10 * np.log10(np.mean(10 ** (near / 10))) - ECHO_DB) / 8
    echo_db = measure.click_emission(ear, level=CLICK_DB).findings["level"].value
    return errors | {"click's echo": (echo_db - CLICK_ECHO_DB) / 3}


def stability_errors(ear: Parameters) -> Errors:
    coupling = tuple(SPARE_COUPLING * np.array(ear.ladder.coupling))
    eager = replace(ear, ladder=replace(ear.ladder, coupling=coupling))
    (motion,) = build_runner(eager, ["basilar"], ear.model_rate, PLACES).run(
        1e-6 * np.eye(1, 12_000)[0]
    )
    # In cycles, the basal sections have rung longest. Their decay slows well before they oscillate.
    left_db = decibels(motion[-3000:, 4:].std()) - decibels(motion[:3000, 4:].std())
    return {"ringing": float(np.logaddexp(0, (left_db - RINGING_DB) / 10))}
