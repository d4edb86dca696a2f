"""POST /simulate and /imitate: a sound into an ear, beside a healthy one."""

import base64
from dataclasses import replace
from functools import lru_cache
from typing import Annotated, Literal

import numpy as np
from pydantic import BaseModel, ConfigDict, Field

from cochlea import Parameters, Response, Sound, imitate_loss, simulate, stimuli
from cochlea.model.hearing_loss import with_usual_causes
from cochlea.support.errors import ParameterError
from transcription.recording.source import Recording
from transcription.web import views

BEFORE_S, DURATION_S, AFTER_S = 0.02, 0.3, 0.08  # long enough to show adaptation and recovery
OUTPUT_RATE_HZ = 2000  # shows the beats of a harmonic tone, and phase locking at the apex
PLAYBACK_RATE_HZ = 44_100
# The top of each ear's colour scale; fixed, so that responses can be compared.
TOP_SPIKES_PER_S = {"baumgarte": 180.0, "human": 600.0}
BROADBAND = ("sweep", "white_noise", "pink_noise")


class Hearing(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)

    level: Annotated[float, Field(ge=-20, le=120)] = stimuli.LEVEL_DB
    ear: Literal["baumgarte", "human"] = "baumgarte"
    outer_hair_cells: Annotated[float, Field(ge=0, le=1)] | None = None
    inner_hair_cells: Annotated[float, Field(ge=0, le=1)] | None = None
    audiogram: Annotated[dict[float, float], Field(max_length=32)] | None = None


class Experiment(Hearing):
    stimulus: Literal[
        "tone", "harmonic_complex", "am_tone", "click_train", "sweep", "white_noise", "pink_noise"
    ] = "tone"
    frequency: Annotated[float, Field(ge=20, le=16_000)] | None = None
    imitation: bool = False


def respond(experiment: Experiment) -> views.Json:
    sound, parameters = _sound(experiment), _parameters(experiment)
    response = simulate(sound, parameters, output_rate=OUTPUT_RATE_HZ)
    healthy = response
    if parameters != parameters.healthy:
        healthy = simulate(sound, parameters.healthy, output_rate=OUTPUT_RATE_HZ)
    top = TOP_SPIKES_PER_S[experiment.ear]
    rates = response.firing_rate, 1 / OUTPUT_RATE_HZ, response.cf, top, "spikes/s"
    return {
        "duration": sound.duration,
        "cochleagram": views.byte_map(*rates),
        "excitation": _excitation(response),
        "healthy_excitation": _excitation(healthy),
        "audio": views.audio(Recording(sound), PLAYBACK_RATE_HZ),
    } | ({"imitation": _imitation(sound, parameters)} if experiment.imitation else {})


def imitate(recording: Recording, hearing: Hearing) -> views.Json:
    sound = Sound(np.concatenate([*recording.blocks(), []]), recording.rate)
    sound = sound.resampled(min(sound.rate, PLAYBACK_RATE_HZ)).at_level(hearing.level)
    return {
        "duration": sound.duration,
        "audio": views.audio(Recording(sound), PLAYBACK_RATE_HZ),
        "imitation": _imitation(sound, _parameters(hearing)),
    }


def _imitation(sound: Sound, ear: Parameters) -> str:
    """With the gain that the original gets for playing, so that it is as much softer."""
    played = sound.resampled(PLAYBACK_RATE_HZ)
    gain = views.PLAYBACK_PEAK / (np.abs(played.pascals).max(initial=0) or 1)
    samples = (imitate_loss(played, ear).pascals * gain).clip(-1, 1)
    return base64.b64encode(views.encode_wav(samples, PLAYBACK_RATE_HZ)).decode()


def _sound(experiment: Experiment) -> Sound:
    pitch = [] if experiment.frequency is None else [experiment.frequency]
    if pitch and experiment.stimulus in BROADBAND:
        raise ParameterError(f"{experiment.stimulus} has no frequency")
    stimulus = getattr(stimuli, experiment.stimulus)(
        *pitch, level=experiment.level, duration=DURATION_S
    )
    return stimuli.silence(BEFORE_S).then(stimulus, stimuli.silence(AFTER_S))


def _parameters(experiment: Hearing) -> Parameters:
    ear = Parameters.human() if experiment.ear == "human" else Parameters()
    cells = experiment.model_dump(
        include={"outer_hair_cells", "inner_hair_cells"}, exclude_none=True
    )
    if experiment.audiogram is None:
        return replace(ear, **cells)
    if cells:
        raise ParameterError(f"give {' and '.join(cells)} or audiogram, not both")
    return _fit_audiogram(ear, tuple(sorted(experiment.audiogram.items())))


@lru_cache(maxsize=32)
def _fit_audiogram(ear: Parameters, losses: tuple[tuple[float, float], ...]) -> Parameters:
    return with_usual_causes(ear, dict(losses))


def _excitation(response: Response) -> list[float]:
    during = slice(round(BEFORE_S * response.rate), round((BEFORE_S + DURATION_S) * response.rate))
    return response.firing_rate[during].mean(axis=0, dtype=float).round(1).tolist()
