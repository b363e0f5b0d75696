"""A gauging station."""

import math
from dataclasses import dataclass

from gaugebook.errors import InputError
from gaugebook.series.selection import parse_month


@dataclass(frozen=True)
class Station:
    id: str
    """Kept as typed, with its leading zeros, in any script."""
    name: str | None = None
    river: str | None = None
    latitude: float | None = None
    longitude: float | None = None
    area_km2: float | None = None
    """Catchment area."""
    year_start: int | None = None
    """First month of the water year; January if not given."""
    tags: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        check_name("station id", self.id)
        for field, low, high in (
            ("latitude", -90, 90),
            ("longitude", -180, 180),
            ("area_km2", 0, math.inf),
        ):
            if (value := getattr(self, field)) is None:
                continue
            if not (low <= value <= high and math.isfinite(value)):
                limits = f"from {low} to {high}" if math.isfinite(high) else f"{low} or more"
                raise InputError(f"The {field} of {self.id} must be {limits}, not {value:g}.")
            object.__setattr__(self, field, float(value))
        if self.year_start is not None:
            object.__setattr__(self, "year_start", parse_month(str(self.year_start)))
        tags = [self.tags] if isinstance(self.tags, str) else self.tags or ()
        object.__setattr__(self, "tags", tuple(sorted({check_name("tag", tag) for tag in tags})))


def check_name(what: str, name: str, reserved: str = "", longest: int = 200) -> str:
    """``name``, if it can be typed on a command line and stored in either database."""
    if not isinstance(name, str):
        raise InputError(f"A {what} is text, so that leading zeros are kept. Put {name} in quotes.")
    if not name or name != name.strip() or len(name) > longest:
        raise InputError(
            f"{name[:40]!r} cannot be a {what}. Use 1 to {longest} characters, with no "
            "space at either end."
        )
    if name.isprintable() and set(reserved).isdisjoint(name):
        return name
    for character in name:
        code = ord(character)
        if character in reserved or code < 32 or 127 <= code < 160 or 0xD800 <= code < 0xE000:
            raise InputError(f"A {what} cannot hold {character!r}. Change {name!r}.")
    return name
