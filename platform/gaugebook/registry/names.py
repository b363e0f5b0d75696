"""Who has a name when several plugins claim it. ``PLUGIN:NAME`` always names one thing."""

from collections.abc import Iterator, Mapping
from typing import Generic, TypeVar

from gaugebook.errors import InputError, suggest

_Thing = TypeVar("_Thing")

# The built-in names of format 1. Users may have given any other to a plugin of their own before
# gaugebook took it up, so a later built-in gives way. Never add to these.
_FROM_THE_START = {
    "method": """
        abrupt-change arma-fit arma-forecast autocorrelation bayesian-change-point
        blend-forecast buishand change-point climatology cumulative-departure cusum fgn-fit
        fgn-forecast gm11 hurst-blocks hurst-expanding hurst-pox linear-regression
        mann-kendall median-crossing memory-model moving-average ordered-clustering
        persistence pettitt rank-difference rank-sum rar-study record-quality rescaled-range
        rs-grey-forecast sequential-mk simulate sliding-f sliding-t snht spearman storage
        student-t trend turning-points wet-period-forecast worsley wtmm-chains wtmm-cycles
    """,
    "reader": """
        bom camels ehyd fews-pi-xml gkd grdc hidroweb hubeau nrfa table usgs-json usgs-ogc
        usgs-rdb waterml-1 waterml-2 workbook wsc zrxp
    """,
    "paper": """
        feng-zhou-2012 jin-2016 li-2015 lyubushin mcleod-hipel-1978
    """,
    "question": """
        change-point cycles forecast persistence record storage trend
    """,
}


class Named(Mapping[str, _Thing], Generic[_Thing]):
    """Things of one kind: each under its bare name if it has that, else under ``PLUGIN:NAME``."""

    def __init__(self, kind: str) -> None:
        self.kind = kind
        self._things: dict[tuple[str, str], _Thing] = {}
        self._holders: dict[str, tuple[str, bool]] = {}
        """For each bare name, its plugin, and whether that gives way."""

    def add(self, plugin: str, name: str, thing: _Thing, *, built_in: bool = False) -> str | None:
        """Returns the plugin that keeps the bare name, if that is another."""
        self._things[plugin, name] = thing
        holder, gives_way = self._holders.get(name, (plugin, True))
        if holder != plugin and not gives_way:
            return holder
        late = built_in and name not in _FROM_THE_START.get(self.kind, "").split()
        self._holders[name] = plugin, late
        return None

    def holder(self, name: str) -> str | None:
        """The plugin that has this bare name, and would keep it."""
        plugin, gives_way = self._holders.get(name, (None, True))
        return None if gives_way else plugin

    def plugin_of(self, key: str) -> str:
        return self._pair(key)[0]

    def key_of(self, plugin: str, name: str) -> str:
        """The shortest way to name it."""
        return name if self._holders.get(name, (None,))[0] == plugin else f"{plugin}:{name}"

    def find(self, key: str, remedy: str, noun: str | None = None) -> _Thing:
        if key not in self:
            hint = suggest(key, [*self, *(f"{p}:{n}" for p, n in self._things if ":" in key)])
            raise InputError(f"There is no {noun or self.kind} {key}.{hint} {remedy}")
        return self[key]

    def _pair(self, key: str) -> tuple[str, str]:
        plugin, colon, name = key.rpartition(":")
        return (plugin if colon else self._holders[name][0]), name

    def __getitem__(self, key: str) -> _Thing:
        return self._things[self._pair(key)]

    def __iter__(self) -> Iterator[str]:
        return (self.key_of(*pair) for pair in self._things)

    def __len__(self) -> int:
        return len(self._things)
