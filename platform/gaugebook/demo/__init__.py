"""The record that ``gaugebook demo`` works on, which ships with the package."""

from importlib.resources import as_file, files
from typing import TYPE_CHECKING

from gaugebook.errors import InputError

if TYPE_CHECKING:
    from gaugebook import Archive
    from gaugebook.archive.types import Version

NILE = files(__name__) / "nile.csv"
NAME = "Nile at Aswan"
RIVER = "Nile"
CREDIT = (
    "Annual flow of the Nile at Aswan, as listed by Cobb (1978) and distributed with statsmodels. "
    "Public domain."
)
_STATION_IDS = ("nile", "nile-demo")


def import_nile(archive: "Archive") -> "Version":
    """Into a station of the demo's own: a user's record of the Nile is never revised."""
    taken = {station.id for station in archive.stations.list()} if archive.exists() else set()
    for station in _STATION_IDS:
        if station not in taken:
            with as_file(NILE) as path:
                (imported,) = archive.import_file(path, station=station, note=CREDIT)
            archive.stations.edit(station, name=NAME, river=RIVER)
            return imported.version
        for version in archive.series.list(station=station):
            if version.note == CREDIT:
                return version
    raise InputError(
        f"{archive.location} has other records at the stations {' and '.join(_STATION_IDS)}. "
        "Give the demo an archive of its own: name a new folder, and leave out --db."
    )
