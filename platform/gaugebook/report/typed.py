"""What a reader copies from a report into a search: words, ids and rounded numbers."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal

from gaugebook.model.runs.run import Run

_DIGITS = r"(?:[0-9]{1,3}(?:,[0-9]{3})+|[0-9]+)(?:\.[0-9]+)?"
_TYPED = re.compile(rf"([-+]?)({_DIGITS})(%?)")
_PRINTED = re.compile(rf"(?<![\w.^])-?{_DIGITS}")
_YEAR = re.compile("(1[89]|20)[0-9]{2}")
_RUN_BEFORE_ID = re.compile(r"\brun\s+(?=[0-9a-f]{6})")
"""Reports print "run 3f9c01aa", and readers paste both words."""
_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹\N{MINUS SIGN}", "0123456789-")


def words_of(text: str) -> list[str]:
    """As records spell them, which pages typeset; and without the punctuation around them."""
    plain = re.sub("(?<=10)(?=[⁰¹²³⁴⁵⁶⁷⁸⁹])", "^", text.casefold()).translate(_SUPERSCRIPTS)
    words = _RUN_BEFORE_ID.sub("", plain).split()
    return [word.lstrip("(").rstrip(").,;:") or word for word in words]


def numbers_in(text: str) -> list[float]:
    """What looks like a year is an `int`, so that no other year is taken as rounded from it."""
    printed = _PRINTED.findall(text)
    return [int(one) if _YEAR.fullmatch(one) else float(one.replace(",", "")) for one in printed]


@dataclass(frozen=True)
class Number:
    size: float
    margin: float
    """How far off a value may be that was rounded to it."""
    negative: bool
    percent: bool

    @classmethod
    def of(cls, word: str) -> "Number | None":
        if not (found := _TYPED.fullmatch(word)):
            return None
        sign, digits, percent = found.groups()
        whole, _, decimals = digits.replace(",", "").partition(".")
        # Reports round 946 to 950, but keep two digits at least.
        zeros = min(len(whole) - len(whole.rstrip("0")), max(0, len(whole) - 2))
        margin = Decimal(5).scaleb((-len(decimals) if decimals else zeros) - 1)
        return cls(float(f"{whole}.{decimals}"), float(margin), sign == "-", bool(percent))

    @property
    def ranges(self) -> list[tuple[float, float]]:
        """Of the size of a value. A percentage may be kept as a share."""
        margin = self.margin * (1 + 1e-9)
        low, high = self.size - margin, self.size + margin
        return [(low, high), (low / 100, high / 100)] if self.percent else [(low, high)]

    def is_in(self, run: Run) -> bool:
        """Whether it stands in the run's sentence or notes, or is rounded from a value of it."""
        said = " ".join([run.summary, run.note or "", *(one.text for one in run.annotations)])
        same = (one for one in numbers_in(said) if abs(one) == self.size)
        return self.is_among([*run.values.values(), *same])

    def is_among(self, values: Iterable[object]) -> bool:
        ranges = self.ranges
        return any(
            # A report says "falling by 2.7" of a slope of -2.7, so only a stated minus counts.
            (value <= 0 or not self.negative)
            # Years and counts are never rounded.
            and (abs(value) == self.size if isinstance(value, int) else low <= abs(value) <= high)
            for value in values
            if isinstance(value, int | float) and not isinstance(value, bool)
            for low, high in ranges
        )
