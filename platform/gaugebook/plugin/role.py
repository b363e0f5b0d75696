"""The series that a method takes beside its main one."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal, TypeAlias

from gaugebook.display.wording import listing
from gaugebook.errors import InputError, suggest
from gaugebook.plugin.needs import Needs
from gaugebook.series.selection import GapRule
from gaugebook.series.series import Series

FINER = "finer"
"""The role of the months or days behind the main series, which the platform fills by itself."""

InRoles: TypeAlias = Mapping[str, Sequence[Series]]


@dataclass(frozen=True, kw_only=True)
class Role:
    """A series that a method takes by name, and that its user gives with ``--with``.

    Parameters
    ----------
    name
        A lower-case word. ``compute`` and ``plot`` get the series as a keyword of this name.
    description
        One line, for ``method show``.
    count
        ``required`` gives a `Series`; ``optional`` gives one or None; ``many`` gives a tuple,
        which may be empty.
    needs
        Its own checks, statistic and, unless it is aligned, step.
    aligned
        If true, it has the main series' step and season, and both are cut to the times that
        they share. If false, it keeps its own step and span.

    Examples
    --------
    >>> Role(name="rainfall", needs=Needs(units=("mm",), sums_amounts=True)).count
    'required'
    """

    name: str
    description: str = ""
    count: Literal["required", "optional", "many"] = "required"
    needs: Needs = Needs()  # noqa: RUF009 (it is frozen)
    aligned: bool = True

    def __post_init__(self) -> None:
        if not (self.name.isascii() and self.name.isidentifier() and self.name.islower()):
            raise ValueError(f"{self.name!r} cannot name a role: use a lower-case word")
        if self.count not in ("required", "optional", "many") or not isinstance(self.needs, Needs):
            raise TypeError(f"the role {self.name} needs a Needs, and required, optional or many")

    def gap_rule(self, of_main: GapRule | None) -> GapRule | None:
        """A series with its own span keeps its gaps if it may: its longest stretch may be old."""
        return None if self.needs.allow_gaps and not self.aligned else of_main

    def argument(self, given: Sequence[Series]) -> Series | tuple[Series, ...] | None:
        """The series in the form in which the method takes them."""
        return tuple(given) if self.count == "many" else given[0] if given else None


def check_roles(method: str, roles: Sequence[Role], given: Sequence[str]) -> None:
    """Refuse roles that the method lacks, and too few or too many series in those that it has."""
    known = [role.name for role in roles]
    for name in given:
        if name not in known:
            takes = f"It takes {listing(known)}." if known else "Leave out --with."
            raise InputError(f"{method} has no role {name}.{suggest(name, known)} {takes}")
    for role in roles:
        if role.count == "required" and role.name not in given:
            raise InputError(
                f"{method} needs a series as {role.name}. Add --with {role.name} for the same "
                f"station's series of that name, or --with {role.name}=SERIES."
            )
        if role.count != "many" and given.count(role.name) > 1:
            raise InputError(f"{method} takes one series as {role.name}. Give it once.")
