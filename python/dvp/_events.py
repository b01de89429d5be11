"""What comes between frames."""

from __future__ import annotations

import json
from dataclasses import dataclass, fields


@dataclass(frozen=True)
class Loss:
    """Consecutive frames that will not come."""

    number: int
    """The first one's."""
    count: int
    damaged: bool
    """They came, but wrong. Otherwise they were dropped."""
    cause: str
    """A word to match on, such as `overflow` or `corrupted`."""
    message: str


@dataclass(frozen=True)
class Pulse:
    """A trigger or a strobe pulse, on the clock of the frames' timestamps."""

    timestamp_us: int
    trigger_input: bool
    software_trigger: bool
    strobe: bool
    missed_before: bool
    """Others came before this one, faster than the link could report them."""


@dataclass(frozen=True)
class Restart:
    """The capture began anew."""

    cause: str
    """`reshaped`, `woke`, `sensor_reset` or `reconnected`."""


_KINDS: dict[str, type[Loss | Pulse | Restart]] = {"lost": Loss, "damaged": Loss, "pulse": Pulse, "restart": Restart}


def parse(description: str) -> Loss | Pulse | Restart:
    found = json.loads(description)
    kind, found["damaged"] = _KINDS[found["kind"]], found["kind"] == "damaged"
    return kind(**{field.name: found[field.name] for field in fields(kind)})
