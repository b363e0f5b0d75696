"""Whether a version can be withdrawn without leaving its values in a later one."""

import numpy as np
from numpy.typing import NDArray
from sqlalchemy import Connection

from gaugebook.errors import InputError
from gaugebook.model.version import Version
from gaugebook.series.series import Series
from gaugebook.store.queries.versions import load_version, version_history


def check_not_built_on(connection: Connection, version: Version) -> None:
    history = {
        one.number: one for one in version_history(connection, version.station, version.name)
    }
    own = load_version(connection, version)
    brought = own.present
    if version.extends is not None:
        brought = brought & ~_also_in(own, load_version(connection, history[version.extends]))
    heirs = {version.number}
    for one in history.values():
        heirs |= {one.number} if one.extends in heirs else set()
    for number in sorted(heirs - {version.number}, reverse=True):
        later = history[number]
        if not later.withdrawn and (brought & _also_in(own, load_version(connection, later))).any():
            raise InputError(
                f"{later.reference} was joined to {version.reference}, and still holds values from "
                "it. Withdraw that first, and afterwards import its file again."
            )


def _also_in(series: Series, other: Series) -> NDArray[np.bool_]:
    places = np.searchsorted(other.times, series.times).clip(max=len(other) - 1)
    return np.asarray(
        (other.times[places] == series.times) & (other.values[places] == series.values)
    )
