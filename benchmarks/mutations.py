"""Random damage to a file. Most of it keeps the syntax, so that it reaches the checks behind."""

import json
import re
from random import Random
from typing import Any

NUMBER = re.compile(rb"-?\d+(?:\.\d+)?")
ODD_NUMBERS = (
    *(0, -1, 1, 2, 3, 7, 64, 127, 128, 0.001, 0.5, 1e-9, 5e-324, 900, 99_999, 900_000, -900_000),
    *(2**31, 2**63, 1e308, -1e308, 10**400),
)
ODD_VALUES: tuple[Any, ...] = (
    *(*ODD_NUMBERS, None, True, "", "x", "1/64", "99/1", "Cb", "B#9", "\ud800"),
    *([], {}, [[]], [None], {"time": 0}, float("nan")),
)


def mutated(data: bytes, random: Random) -> bytes:
    for _ in range(random.choice((1, 1, 2, 4))):
        if data.startswith(b"{") and random.random() < 0.9 and (changed := _in_json(data, random)):
            data = changed
            continue
        start, numbers = random.randrange(len(data) + 1), list(NUMBER.finditer(data))
        stop, kind = start + random.choice((1, 1, 2, 4, 20)), random.randrange(6)
        if kind < 2 and numbers:
            (start, stop), new = random.choice(numbers).span(), b"%r" % random.choice(ODD_NUMBERS)
        elif kind < 4:
            new = bytes(
                random.choice((0, 255, 127, random.randrange(256))) for _ in data[start:stop]
            )
        else:
            new = data[start:stop] * random.choice((0, 0, 2, 30))
        data = data[:start] + new + data[stop:]
    return data


def _in_json(data: bytes, random: Random) -> bytes | None:
    try:
        part = document = json.loads(data)
    except (ValueError, RecursionError):
        return None
    while part:
        key = random.choice(list(part) if isinstance(part, dict) else range(len(part)))
        if isinstance(part[key], dict | list) and part[key] and random.random() < 0.85:
            part = part[key]
            continue
        if random.random() < 0.15:
            del part[key]
        else:
            part[key] = random.choice(
                ODD_NUMBERS if type(part[key]) in (int, float) else ODD_VALUES
            )
        break
    return json.dumps(document).encode()
