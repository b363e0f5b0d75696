"""Where each page is. Links are relative, so a site works in any folder or behind any proxy."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import ClassVar
from urllib.parse import quote, urlencode

from gaugebook.report.file_names import safe_name

# Browsers and proxies decode or resolve these even when they are percent-encoded.
_UNSAFE = re.compile(r"[/\\~%;]|\A\.(?=\.?\Z)")
_ESCAPED = re.compile("~(2F|5C|7E|25|3B|2E)")


def in_path(name: str) -> str:
    """Any name as one part of an address: ``a/b`` is ``a~2Fb``."""
    return quote(_UNSAFE.sub(lambda found: f"~{ord(found[0]):X}", name), safe="@")


def from_path(part: str) -> str:
    """The name in a part of an address whose percent signs have been decoded."""
    return _ESCAPED.sub(lambda found: chr(int(found[1], 16)), part)


def _query(pairs: Sequence[tuple[str, object]]) -> str:
    given = [(name, value) for name, value in pairs if value not in (None, "")]
    return f"?{urlencode(given, errors='replace')}" if given else ""


@dataclass(frozen=True)
class Addresses:
    """As the server has them, seen from the page at ``path``. Stations go by their first id."""

    live: ClassVar[bool] = True
    path: str
    """Without its first slash."""
    query: Sequence[tuple[str, str]] = ()

    @property
    def root(self) -> str:
        return "../" * self.path.count("/") or "./"

    def asset(self, name: str) -> str:
        return f"{self.root}{name}"

    def part(self, name: str, /, **query: object) -> str:
        return f"{self.root}{'' if name == 'index' else name}{_query([*query.items()])}"

    def station(self, station: str) -> str:
        return self.part(f"stations/{in_path(station)}")

    def series(self, station: str, name: str, number: int, more: str = "") -> str:
        return self.part(f"series/{in_path(station)}/{in_path(name)}@{number}{more}")

    def run(self, run_id: str, more: str = "") -> str:
        return self.part(f"runs/{in_path(run_id)}{more}")

    def study(self, study_id: str, more: str = "") -> str:
        return self.part(f"studies/{in_path(study_id)}{more}")

    def track(self, run_id: str) -> str:
        return self.part(f"forecasts/{in_path(run_id)}")

    def table(self, run_id: str, name: str) -> str:
        return self.part(f"api/runs/{in_path(run_id)}/table", name=name, format="csv")

    def values(self, station: str, name: str, number: int) -> str:
        address = f"api/series/{in_path(station)}/{in_path(name)}@{number}/values"
        return self.part(address, format="csv")

    def here(self, **changes: object) -> str:
        """This page with some of its query changed, from the first row unless that is given."""
        return f"{self.root}{self.path}{self._changed({'offset': None, **changes})}"

    def twin(self) -> str:
        return f"{self.root}api/{self.path or 'overview'}{self._changed({'format': None})}"

    def csv(self) -> str:
        whole = {"format": "csv", "limit": None, "offset": None}
        return f"{self.root}api/{self.path}{self._changed(whole)}"

    def _changed(self, changes: Mapping[str, object]) -> str:
        return _query([*(pair for pair in self.query if pair[0] not in changes), *changes.items()])


class FileAddresses(Addresses):
    """As the static site has them. It has no page for a version or a track record."""

    live = False

    def part(self, name: str, /, **query: object) -> str:
        return f"{self.root}{quote(name)}.html"

    def station(self, station: str) -> str:
        return self.part(f"stations/{safe_name(station)}")

    def series(self, station: str, name: str, number: int, more: str = "") -> str:
        return self.station(station)

    def run(self, run_id: str, more: str = "") -> str:
        return self.part(f"runs/{safe_name(run_id)}")

    def study(self, study_id: str, more: str = "") -> str:
        return self.part(f"studies/{safe_name(study_id)}")

    def track(self, run_id: str) -> str:
        return self.part("forecasts")
