"""The errors that gaugebook raises on purpose. Each message names the cause and the remedy."""

from collections.abc import Iterable
from difflib import get_close_matches


class GaugebookError(Exception):
    """The request could not be carried out, and nothing was changed."""


class InputError(GaugebookError, ValueError):
    """A file, name, option or record does not suit the request."""


class ArchiveError(GaugebookError):
    """The archive cannot be opened, read or written."""


class DamageError(ArchiveError):
    """Something stored is not as it was recorded."""

    def __init__(self, finding: str) -> None:
        super().__init__(f"{finding} Run `gaugebook ledger check`, and restore from a backup.")


class InfiniteValueError(InputError):
    """Within a method, whose input was finite, this is the method's fault."""


class ResultError(TypeError, ValueError):
    """A method gave a result that cannot be stored. It is the method's fault, not its user's."""


class ForecastError(ResultError):
    """The same, of a forecast."""


def suggest(name: str, known: Iterable[str]) -> str:
    """`` Did you mean X?`` for the known name nearest to ``name``, or nothing."""
    by_fold = {candidate.casefold(): candidate for candidate in known}
    wanted = name.casefold()
    nearest = get_close_matches(wanted, by_fold, n=1) or [
        candidate for candidate in sorted(by_fold) if wanted and wanted in candidate
    ]
    return f" Did you mean {by_fold[nearest[0]]}?" if nearest else ""
