"""Responses and spikes on disk, as .npz or .mat. docs/reference/formats.md lists the entries."""

import json
import os
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import asdict, fields
from typing import Any, BinaryIO

import numpy as np

from cochlea.model.parameters import parameters_from_dict
from cochlea.model.response import OUTPUTS, RATE_OUTPUTS, Response
from cochlea.model.spikes import Spikes
from cochlea.support.errors import FileError, ParameterError
from cochlea.support.files import ending_of, write_atomically
from cochlea.support.memory import require_bytes

FORMAT, VERSION = "cochlea-response", 3
ENDINGS = ("npz", "mat")
LARGEST_MAT_BYTES = 2**31 - 1024  # the limit for one variable in MATLAB's version 5 format
UNITS: dict[str, str] = {
    "canal": "Pa",
    **dict.fromkeys(("basilar", "drive", "receptor"), "V"),
    **dict.fromkeys(map(str, RATE_OUTPUTS.values()), "spikes/s"),
    "transmitter": "share of a full free pool",
    "times": "s",
    "rate": "Hz",
    "cf": "Hz",
    "sections": "number, from 1 at the apex",
    "spike_times": "s",
    "spike_refractory": "s",
    "spike_relative_refractory": "s",
}


def save_response(
    response: Response,
    path: str | os.PathLike[str],
    *,
    spikes: Spikes | None = None,
    source: str = "",
) -> None:
    """Write a response, with its units and parameters, as .npz or as .mat for MATLAB.

    `spikes` are by default the response's own. `source` is free text, such as what was heard and
    at which level.

    The ending of `path` picks the format for `response`.

    >>> import tempfile, cochlea
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     save_response(cochlea.simulate(cochlea.stimuli.click()), f"{folder}/click.npz")
    ...     load_response(f"{folder}/click.npz")
    <Response: transmitter, shape (200, 251), 10000 Hz>
    """
    ending = ending_of(path, ENDINGS)
    with write_atomically(path) as file:
        write_response(response, file, ending, spikes, source)


def write_response(
    response: Response, file: BinaryIO, ending: str, spikes: Spikes | None = None, source: str = ""
) -> None:
    entries: dict[str, Any] = {"format": FORMAT, "version": VERSION, "source": source}
    entries |= {str(name): signal for name, signal in response.signals.items()}
    entries |= {
        name: getattr(response, name) for name in ("times", "rate", "first_frame", "cf", "sections")
    }
    if (spikes := response.spikes if spikes is None else spikes) is not None:
        entries |= {f"spike_{each.name}": getattr(spikes, each.name) for each in fields(spikes)}
    records: dict[str, dict[str, Any]] = {
        "units": {name: unit for name, unit in UNITS.items() if name in entries},
        "parameters": asdict(response.parameters),
    }
    if response.right is not None:
        records["right_parameters"] = asdict(response.right)
    if ending == "npz":
        entries |= {name: json.dumps(each) for name, each in records.items()}
        np.savez(file, **entries)
        return
    from scipy.io import savemat

    require_mat_size(max(np.asarray(entry).nbytes for entry in entries.values()))
    # MATLAB rounds any arithmetic with an integer, so rates are stored as doubles.
    entries["rate"] = float(response.rate)
    savemat(file, entries | _for_matlab(records), oned_as="column")


def _for_matlab(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _for_matlab(each) for key, each in value.items()}
    return [] if value is None else float(value) if isinstance(value, int) else value


def require_mat_size(signal_bytes: float) -> None:
    if signal_bytes > LARGEST_MAT_BYTES:
        raise ParameterError(
            f"a .mat file holds 2 GB per signal, not {signal_bytes / 1e9:.1f}: "
            "write .npz, or lower the output rate or the number of sections"
        )


def load_response(path: str | os.PathLike[str]) -> Response:
    """Read a response from an .npz file that `save_response` or `cochlea simulate` wrote.

    `path` names the file, which may be of any earlier version.
    """
    with _open_archive(path) as stored:
        left, right = (
            parameters_from_dict(json.loads(stored[name].item())) if name in stored else None
            for name in ("parameters", "right_parameters")
        )
        if left is None:
            raise ValueError("it has no parameters")
        response = Response(
            signals={name: stored[name] for name in OUTPUTS if name in stored},
            rate=int(stored["rate"]),
            sections=stored["sections"],
            cf=stored["cf"],
            parameters=left,
            right=right,
            spikes=_read_spikes(stored) if "spike_times" in stored else None,
            first_frame=int(stored["first_frame"]),
        )
        mono = len(stored["times"]), len(response.cf)
        shapes = {
            (len(signal), mono[1], *signal.shape[1:]) if name == "canal" else signal.shape
            for name, signal in response.signals.items()
        }
        if shapes not in ({mono}, {(*mono, 2)}) or response.sections.shape != response.cf.shape:
            raise ValueError("its arrays do not fit together")
        return response


def load_spikes(path: str | os.PathLike[str]) -> Spikes:
    """Read the spikes that were saved with a response.

    `path` names the .npz file.
    """
    with _open_archive(path) as stored:
        if "spike_times" not in stored:
            raise FileError(f"{path}: it has no spikes")
        return _read_spikes(stored)


def _read_spikes(stored: Mapping[str, Any]) -> Spikes:
    """Version 1 lacks the fields that have a default."""
    names = [each.name for each in fields(Spikes) if f"spike_{each.name}" in stored]
    values = {name: stored[f"spike_{name}"] for name in names}
    values["mix"] = tuple(map(int, values.get("mix", ())))
    return Spikes(**{name: x if np.ndim(x) else x.item() for name, x in values.items()})


@contextmanager
def _open_archive(path: str | os.PathLike[str]) -> Iterator[Mapping[str, Any]]:
    try:
        with zipfile.ZipFile(path) as archive:
            size = sum(entry.file_size for entry in archive.infolist())
        require_bytes(size, str(path), "simulate fewer sections, or at a lower output rate")
        with np.load(path, allow_pickle=False) as stored:
            if "format" not in stored or stored["format"].item() != FORMAT:
                raise FileError(f"{path}: not a response of this package")
            if (version := int(stored["version"])) > VERSION:
                raise FileError(f"{path}: format version {version} needs a newer release")
            yield stored
    except OSError as error:
        raise FileError(f"{path}: {error.strerror or error}") from error
    except (zipfile.BadZipFile, zlib.error, EOFError, KeyError, TypeError, ValueError) as error:
        raise FileError(f"{path}: not a whole .npz response ({error})") from error
