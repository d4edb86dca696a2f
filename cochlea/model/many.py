"""Many sounds through one ear, on all cores or on a Dask cluster."""

import inspect
import warnings
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import replace
from typing import Any

from cochlea.model.ear import Ear, simulate
from cochlea.model.parameters import Parameters
from cochlea.model.response import Response
from cochlea.sound import Sound
from cochlea.support.batch.cluster import Parcel, run_on_cluster
from cochlea.support.batch.outcomes import Outcome, outcome_of
from cochlea.support.cores import check_jobs, one_blas_thread
from cochlea.support.errors import CochleaError, CochleaWarning, ParameterError, require_choice
from cochlea.support.memory import require_room


def simulate_many(
    sounds: Iterable[Sound],
    parameters: Parameters | None = None,
    *,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Callable[[float], object] | None = None,
    **options: Any,
) -> list[Response]:
    """The response of an ear at rest to each sound, in their order.

    The `options` are those of `simulate`. The work is done on `jobs` cores, by default all, or by
    the Dask cluster at the address `scheduler`. `progress` is called with the share done.

    The `sounds` may differ in length and rate. `parameters` is the ear, by default Baumgarte's.

    >>> from cochlea.stimuli import tone
    >>> [len(each) for each in simulate_many([tone(duration=0.1), tone(duration=0.2)], sections=91)]
    [1000, 2000]
    """
    given = list(sounds) if isinstance(sounds, Iterable) else []
    if not isinstance(sounds, Iterable) or not all(isinstance(each, Sound) for each in given):
        raise ParameterError("simulate_many takes a list of Sounds")
    if scheduler is not None and jobs is not None:
        raise ParameterError("give jobs or a scheduler, not both")
    for name in options:
        require_choice("an option", name, list(inspect.signature(simulate).parameters)[2:])
    ear = Ear(parameters, **options)
    seconds = sum(sound.duration * ear._channels_for(sound) for sound in given)
    require_room(seconds, ear._output_rate, len(ear.cf), ear._mapped_outputs, 1)
    if scheduler is None:
        finished = _in_threads(given, parameters, options, check_jobs(jobs))
    else:
        finished = _on_cluster(given, parameters, options, scheduler)
    responses: dict[int, Response] = {}
    with closing(finished):
        for number, response in finished:
            responses[number] = response
            if progress is not None:
                progress(len(responses) / len(given))
    return [responses[number] for number in range(len(given))]


def _in_threads(
    sounds: list[Sound], parameters: Parameters | None, options: dict[str, Any], jobs: int
) -> Generator[tuple[int, Response], None, None]:
    """The kernel frees the GIL, and processes would need a guard in every caller's script."""
    with one_blas_thread(), ThreadPoolExecutor(jobs) as pool:
        yield from enumerate(pool.map(lambda x: simulate(x, parameters, **options), sounds))


def _on_cluster(
    sounds: list[Sound], parameters: Parameters | None, options: dict[str, Any], address: str
) -> Generator[tuple[int, Response], None, None]:
    def pack(number: int) -> Parcel:
        arguments = sounds[number], f"sound {number}", parameters, options
        return Parcel(_simulate_there, arguments, sounds[number].pascals.nbytes)

    def tell(message: str) -> None:
        warnings.warn(message, CochleaWarning, stacklevel=2)

    with closing(run_on_cluster(address, tell, pack, range(len(sounds)), lambda _: None)) as each:
        for number, outcome in each:
            if outcome.error:
                raise CochleaError(outcome.error)
            yield number, replace(outcome.value, _sound=sounds[number])


def _simulate_there(
    sound: Sound, name: str, parameters: Parameters | None, options: dict[str, Any]
) -> Outcome:
    def work() -> Outcome:
        return Outcome(value=replace(simulate(sound, parameters, **options), _sound=None))

    return outcome_of(work, name)
