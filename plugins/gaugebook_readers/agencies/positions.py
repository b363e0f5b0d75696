"""National grids and datums as WGS 84 latitude and longitude, good to some 20 metres."""

import re
from dataclasses import dataclass
from math import atan2, cos, degrees, hypot, radians, sin, sqrt, tan
from typing import NamedTuple


class Position(NamedTuple):
    latitude: float | None = None
    longitude: float | None = None


@dataclass(frozen=True)
class Datum:
    axis: float
    inverse_flattening: float
    shift: tuple[float, float, float] = (0, 0, 0)
    """From the centre of WGS 84 to that of this ellipsoid, in metres."""

    @property
    def e2(self) -> float:
        """The eccentricity, squared."""
        return (2 - 1 / self.inverse_flattening) / self.inverse_flattening

    def normal(self, latitude: float) -> float:
        return self.axis / sqrt(1 - self.e2 * sin(latitude) ** 2)

    def arc(self, latitude: float) -> float:
        """The length of the meridian from the equator, by Helmert's series."""
        n = 1 / (2 * self.inverse_flattening - 1)
        return (self.axis / (1 + n)) * (
            (1 + n**2 / 4) * latitude
            - 1.5 * n * sin(2 * latitude)
            + 15 / 16 * n**2 * sin(4 * latitude)
        )

    def position(self, latitude: float, longitude: float) -> Position:
        """From degrees on this datum."""
        north, east = radians(latitude), radians(longitude)
        x = self.normal(north) * cos(north) * cos(east) + self.shift[0]
        y = self.normal(north) * cos(north) * sin(east) + self.shift[1]
        z = self.normal(north) * (1 - self.e2) * sin(north) + self.shift[2]
        north = atan2(z, (1 - _WGS84.e2) * hypot(x, y))
        return Position(round(degrees(north), 4), round(degrees(atan2(y, x)), 4))


@dataclass(frozen=True)
class Projection:
    """A transverse Mercator projection."""

    datum: Datum
    meridian: float
    scale: float
    false_easting: float
    false_northing: float = 0
    origin_latitude: float = 0

    def position(self, easting: float, northing: float) -> Position:
        datum = self.datum
        if abs(easting - self.false_easting) > 5e5 or not 0 <= northing < 8e6:
            return Position()
        arc = (
            datum.arc(radians(self.origin_latitude)) + (northing - self.false_northing) / self.scale
        )
        foot = 0.0
        for _ in range(6):
            foot += (arc - datum.arc(foot)) / datum.axis
        t2, eta2 = tan(foot) ** 2, datum.e2 / (1 - datum.e2) * cos(foot) ** 2
        d = (easting - self.false_easting) / (self.scale * datum.normal(foot))
        north = foot - (1 + eta2) * tan(foot) * (d**2 / 2 - (5 + 3 * t2) * d**4 / 24)
        east = d - (1 + 2 * t2 + eta2) * d**3 / 6 + (5 + 28 * t2 + 24 * t2**2) * d**5 / 120
        return datum.position(degrees(north), self.meridian + degrees(east / cos(foot)))


_WGS84 = Datum(6378137, 298.257223563)
AUSTRIAN_DATUM = Datum(6377397.155, 299.1528128, (592, 80, 460))
UTM_32 = Projection(_WGS84, 9, 0.9996, 500_000)
GAUSS_KRUEGER_4 = Projection(Datum(6377397.155, 299.1528128, (631, 23, 451)), 12, 1, 4_500_000)
_BRITISH = Projection(
    Datum(6377563.396, 299.3249646, (375, -111, 431)), -2, 0.9996012717, 4e5, -1e5, 49
)
_SQUARES = "ABCDEFGHJKLMNOPQRSTUVWXYZ"


def british_position(reference: str) -> Position:
    """From an Ordnance Survey reference such as TQ177698."""
    found = re.fullmatch(r"([HNOST])([A-HJ-Z])((?:\d\d){2,5})", reference.replace(" ", "").upper())
    if found is None:
        return Position()
    (big_row, big_column), (row, column) = (divmod(_SQUARES.index(found[k]), 5) for k in (1, 2))
    half = len(found[3]) // 2
    return _BRITISH.position(
        1e5 * (5 * (big_column - 2) + column) + int(found[3][:half].ljust(5, "0")),
        1e5 * (19 - 5 * big_row - row) + int(found[3][half:].ljust(5, "0")),
    )
