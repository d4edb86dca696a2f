"""Refusing, before any work, what cannot fit in memory, and giving back what is freed."""

import ctypes
import math
import os
from contextlib import suppress
from pathlib import Path

from cochlea.support.errors import CochleaError

USABLE_SHARE = 0.8  # share of free memory for a result; the rest is for the sound and for saving
ALWAYS_FITS_BYTES = 50e6  # below this the system is not asked how much is free
BYTES_PER_VALUE = 4


class TooLargeError(CochleaError, MemoryError):
    """The result would not fit in memory; the message says what would."""


def usable_bytes() -> float:
    """What this process may still allocate; infinite where the system does not tell."""
    limits = [math.inf]
    with suppress(AttributeError, ValueError, OSError):
        limits.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
    with suppress(OSError, IndexError):
        limits.append(
            1024 * int(Path("/proc/meminfo").read_text().split("MemAvailable:")[1].split()[0])
        )
    for container_limit in ("memory.max", "memory/memory.limit_in_bytes"):
        with suppress(OSError, ValueError):
            limits.append(int(Path("/sys/fs/cgroup", container_limit).read_text()))
    with suppress(ImportError):
        import resource

        address_space = resource.getrlimit(resource.RLIMIT_AS)[0]
        if address_space != resource.RLIM_INFINITY:
            limits.append(address_space)
    return USABLE_SHARE * min(limits)


def release_freed() -> None:
    """glibc keeps what a thread has freed for that thread alone, even after it has ended."""
    with suppress(AttributeError, OSError, TypeError):  # other systems have no such call
        ctypes.CDLL(None).malloc_trim(0)


def require_bytes(needed: float, what: str, advice: str) -> None:
    if needed > ALWAYS_FITS_BYTES and needed > (usable := usable_bytes()):
        raise TooLargeError(
            f"{what} needs {needed / 1e9:.3g} GB and {usable / 1e9:.3g} GB are free: {advice}"
        )


def require_room(seconds: float, rate: int, sections: int, outputs: int, ears: int) -> None:
    """Raise if a response would not fit in memory, naming each change that would make it fit."""
    needed = seconds * rate * sections * outputs * ears * BYTES_PER_VALUE
    if needed <= ALWAYS_FITS_BYTES:
        return
    share = usable_bytes() / needed
    if share >= 1:
        return
    options = [
        wording.format(math.floor(present * share))
        for wording, present in (
            ("an output rate of at most {} Hz", rate),
            ("at most {} sections", sections),
            ("at most {} of the outputs", outputs),
            ("at most {} s of sound", seconds),
        )
        if present * share >= 1
    ]
    require_bytes(needed, "the response", f"ask for {', or '.join(options)}")
