"""POST /simulate: a stimulus into an ear, beside a healthy one."""

from functools import lru_cache
from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field

from cochlea import Parameters, Response, Sound, outer_hair_cells_for, simulate, stimuli
from cochlea.support.errors import ParameterError
from transcription.recording.source import Recording
from transcription.web import views

BEFORE_S, DURATION_S, AFTER_S = 0.02, 0.3, 0.08  # long enough to show adaptation and recovery
OUTPUT_RATE_HZ = 2000  # shows the beats of a harmonic tone, and phase locking at the apex
PLAYBACK_RATE_HZ = 44_100
TOP_SPIKES_PER_S = 180.0  # the top of the colour scale; fixed, so that responses can be compared
BROADBAND = ("sweep", "white_noise", "pink_noise")


class Experiment(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)

    stimulus: Literal[
        "tone", "harmonic_complex", "am_tone", "click_train", "sweep", "white_noise", "pink_noise"
    ] = "tone"
    frequency: Annotated[float, Field(ge=20, le=16_000)] | None = None
    level: Annotated[float, Field(ge=-20, le=120)] = stimuli.LEVEL_DB
    outer_hair_cells: Annotated[float, Field(ge=0, le=1)] | None = None
    audiogram: Annotated[dict[float, float], Field(max_length=32)] | None = None


def respond(experiment: Experiment) -> views.Json:
    sound, parameters = _sound(experiment), _parameters(experiment)
    response = simulate(sound, parameters, output_rate=OUTPUT_RATE_HZ)
    healthy = (
        response if parameters == Parameters() else simulate(sound, output_rate=OUTPUT_RATE_HZ)
    )
    rates = response.firing_rate, 1 / OUTPUT_RATE_HZ, response.cf, TOP_SPIKES_PER_S, "spikes/s"
    return {
        "duration": sound.duration,
        "cochleagram": views.byte_map(*rates),
        "excitation": _excitation(response),
        "healthy_excitation": _excitation(healthy),
        "audio": views.audio(Recording(sound), PLAYBACK_RATE_HZ),
    }


def _sound(experiment: Experiment) -> Sound:
    pitch = [] if experiment.frequency is None else [experiment.frequency]
    if pitch and experiment.stimulus in BROADBAND:
        raise ParameterError(f"{experiment.stimulus} has no frequency")
    stimulus = getattr(stimuli, experiment.stimulus)(
        *pitch, level=experiment.level, duration=DURATION_S
    )
    return stimuli.silence(BEFORE_S).then(stimulus, stimuli.silence(AFTER_S))


def _parameters(experiment: Experiment) -> Parameters:
    if experiment.audiogram is None:
        strength = experiment.outer_hair_cells
        return Parameters() if strength is None else Parameters(outer_hair_cells=strength)
    if experiment.outer_hair_cells is not None:
        raise ParameterError("give outer_hair_cells or audiogram, not both")
    return _fit_audiogram(tuple(sorted(experiment.audiogram.items())))


@lru_cache(maxsize=32)
def _fit_audiogram(losses: tuple[tuple[float, float], ...]) -> Parameters:
    return Parameters(outer_hair_cells=outer_hair_cells_for(dict(losses)))


def _excitation(response: Response) -> list[float]:
    during = slice(round(BEFORE_S * response.rate), round((BEFORE_S + DURATION_S) * response.rate))
    return response.firing_rate[during].mean(axis=0, dtype=float).round(1).tolist()
