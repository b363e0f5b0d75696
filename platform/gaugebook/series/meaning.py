"""What the numbers of a series mean, and what their flags say."""

import re
from dataclasses import dataclass, field
from typing import Literal, TypeAlias, get_args

from gaugebook.display.wording import listing
from gaugebook.errors import InputError

Kind: TypeAlias = Literal["mean", "total", "maximum", "minimum", "instantaneous", "cumulative"]
Flag: TypeAlias = Literal["dry", "below-limit", "above-limit", "estimated", "filled", "historic"]

KINDS: tuple[Kind, ...] = get_args(Kind)
FLAGS: tuple[Flag, ...] = get_args(Flag)

PLURALS: dict[Kind, str] = {
    "total": "totals",
    "maximum": "maxima",
    "minimum": "minima",
    "cumulative": "running totals",
}
"""The kinds that a description must name, since a reader would take "values" for means."""

_SIGNS: dict[str, Flag] = {
    "<": "below-limit",
    "≤": "below-limit",
    ">": "above-limit",
    "≥": "above-limit",
}


@dataclass(frozen=True, kw_only=True)
class Meaning:
    """What a file says of its values. Leave out whatever it does not say.

    A value is kept under the period that it stands for, so a reader moves one that is stamped at
    the end of its period.

    A flag is words with spaces, colons or commas between. Six words are standard, and selection
    acts on them and names them in a run's warnings:

    - ``dry``: the river did not flow, and the value is 0;
    - ``below-limit`` or ``<``: the true value is less than the one given;
    - ``above-limit`` or ``>``: it is more;
    - ``estimated``: it was not measured;
    - ``filled``: it was put into a gap;
    - ``historic``: a flood from outside the gauged years, known because it was large.

    Parameters
    ----------
    kind
        What each value is of its period: ``mean``, ``total``, ``maximum``, ``minimum``,
        ``instantaneous`` (one reading) or ``cumulative`` (a running total).
    day
        The day that the values are of: ``local`` for the gauge's own from midnight, the hour at
        which that starts such as ``09:00`` or ends such as ``to 06:00``, or ``UTC``.
    codes
        The agency's own flags that mean a standard word, each with that word.
    page
        The file may be one page of a download, so a time that it leaves out is not a gap. This
        only guides an import, and is not stored.

    Examples
    --------
    >>> usgs = Meaning(kind="mean", day="local", codes=(("e", "estimated"),))
    >>> sorted(usgs.read("A:e <"))
    ['below-limit', 'estimated']
    """

    kind: Kind | None = None
    day: str | None = None
    codes: tuple[tuple[str, Flag], ...] = ()
    page: bool = field(default=False, compare=False, metadata={"stored": False})

    def read(self, flag: str) -> set[Flag]:
        """The standard words that one value's flag holds or stands for."""
        words = re.findall(r"[<≤>≥]|[^\s:,<≤>≥=]+", flag)
        known = {word: word for word in FLAGS} | _SIGNS | dict(self.codes)
        return {known[word] for word in words if word in known}

    def to_dict(self) -> dict[str, object]:
        """Under the keys that ``--json`` prints."""
        return {"kind": self.kind, "day": self.day, "codes": dict(self.codes)}


def check_words(what: str, given: list[str], known: tuple[str, ...]) -> None:
    for word in given:
        if word not in known:
            raise InputError(f"{word!r} is not {what}. Use {listing(known, 'or', most=9)}.")
