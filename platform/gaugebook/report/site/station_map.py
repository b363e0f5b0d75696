"""A map from positions alone. Places are in percent of the frame, so its text keeps its size."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from gaugebook.model.station import Station

_SHAPE = 1.6
"""The frame's width over its height, as in site.css."""
_LEAST_DEGREES = 0.2
_MARGIN = 1.22
_STEPS = (0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 30, 60, 90, 180)


@dataclass(frozen=True)
class StationMap:
    places: dict[str, tuple[float, float]]
    meridians: list[tuple[float, str]]
    parallels: list[tuple[float, str]]


def map_of(stations: Mapping[str, Station]) -> StationMap | None:
    """An equirectangular map, true to shape at its middle. None if no station has a position."""
    known: dict[str, tuple[float, float]] = {
        key: (one.longitude % 360, one.latitude)
        for key, one in stations.items()
        if one.longitude is not None and one.latitude is not None
    }
    if not known:
        return None
    # The map is cut in the widest gap between stations, so that one across 180° stays whole.
    around = sorted(east for east, _ in known.values())
    gaps = zip(around, [around[-1] - 360, *around], strict=False)
    west = max(gaps, key=lambda pair: pair[0] - pair[1])[0]
    known = {key: (west + (east - west) % 360, north) for key, (east, north) in known.items()}
    easts, norths = ([place[axis] for place in known.values()] for axis in (0, 1))
    across, up = (max(easts) + west) / 2, (max(norths) + min(norths)) / 2
    shape = _SHAPE / max(math.cos(math.radians(up)), 0.2)
    height = _MARGIN * max(max(norths) - min(norths), (max(easts) - west) / shape, _LEAST_DEGREES)
    width = height * shape

    def x(east: float) -> float:
        return round(50 + 100 * (east - across) / width, 2)

    def y(north: float) -> float:
        return round(50 - 100 * (north - up) / height, 2)

    return StationMap(
        {key: (x(east), y(north)) for key, (east, north) in known.items()},
        [(x(east), _degrees((east + 180) % 360 - 180, "EW")) for east in _lines(across, width)],
        [(y(north), _degrees(north, "NS")) for north in _lines(up, height) if abs(north) <= 90],
    )


def _lines(middle: float, span: float) -> list[float]:
    step = next((step for step in _STEPS if span / step <= 7), _STEPS[-1])
    first, last = math.ceil((middle - 0.45 * span) / step), (middle + 0.42 * span) // step
    return [step * count for count in range(first, int(last) + 1)]


def _degrees(angle: float, sides: str) -> str:
    size = round(abs(angle), 2)
    return f"{size:g}°{sides[angle < 0] if size % 180 else ''}"
