"""What was asked for: a method with checked parameters, and the series to run it on."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

from gaugebook.errors import InputError
from gaugebook.model.names import check_name
from gaugebook.plugin.file import File, files_in
from gaugebook.plugin.needs import Needs, check_count
from gaugebook.plugin.params import plain_params
from gaugebook.plugin.role import check_roles
from gaugebook.registry.found_code import FoundCode
from gaugebook.registry.guard import guarded
from gaugebook.registry.registry import InstalledMethod, Registry
from gaugebook.runs.choosing import main_series
from gaugebook.series.selection import Selection
from gaugebook.store.queries.actions import find_study
from gaugebook.workspace import Workspace

Roles: TypeAlias = str | Iterable[str] | Mapping[str, str | Sequence[str] | None]
"""As ``ROLE`` or ``ROLE=SERIES``, one or several; or for each role its series, several, or None."""

_LARGEST_SEED = 2**53 - 1
"""Larger whole numbers do not survive JSON in every language."""


@dataclass(frozen=True, kw_only=True)
class Request:
    """A method with checked parameters, and the series for one run of it."""

    installed: InstalledMethod
    params: dict[str, Any]
    needs: Needs
    series: tuple[tuple[str, Selection], ...] = ()
    """Each input's reference, and the selection for it."""
    roles: tuple[tuple[str, str | None], ...] = ()
    """Each role that was given, with its series; None for the main station's of that name."""
    files: tuple[File, ...] = ()
    found: FoundCode
    seed: int | None = None
    note: str | None = None
    save: bool | str = False
    """Whether to store the series that the run yields; or the name to store them under."""
    study: str | None = None
    """The id of the study to put the run in."""
    repeats: tuple[str, ...] = ()
    """The ids of the earlier runs to link it to."""

    @classmethod
    def of(
        cls,
        registry: Registry,
        method: str,
        params: Mapping[str, Any] | None = None,
        *,
        seed: int | None = None,
        note: str | None = None,
        roles: Roles = (),
        save: bool | str = False,
        command: str = "run",
        plugin: str | None = None,
    ) -> Request:
        if (
            method in registry.methods
            and (own := registry.methods[method].method.command) != command
        ):
            raise InputError(f"{method} is not run by itself. Use `gaugebook {own}`.")
        if seed is not None and not 0 <= seed <= _LARGEST_SEED:
            raise InputError(f"The seed {seed} is out of range. Use 0 to {_LARGEST_SEED}.")
        installed = registry.method_for(method, params or {}, plugin)
        with guarded(f"The declaration of {method}"):
            parsed = installed.method.parse(params or {})
            needs = installed.method.needs_for(parsed)
        given = role_pairs(roles)
        check_roles(installed.method.name, installed.method.roles, [role for role, _ in given])
        if given and needs.series != "one":
            raise InputError(
                f"With these parameters {method} has no one main series. Leave out --with."
            )
        if save and needs.series == "none":
            raise InputError(
                f"{method} takes no series, so there is no station to save at. Leave out --save."
            )
        return cls(
            installed=installed,
            roles=given,
            files=tuple(files_in(parsed.model_dump())),
            found=installed.find_code(),
            save=check_name("series name", save, reserved="/@") if isinstance(save, str) else save,
            params=plain_params(parsed),
            needs=needs,
            seed=None if seed is None else int(seed),
            note=note,
        )

    def within(self, workspace: Workspace, study: str | None) -> Request:
        if study is None:
            return self
        with workspace.reading() as connection:
            return replace(self, study=find_study(connection, study).id)

    def on(self, references: Sequence[str], selection: Selection | None = None) -> Request:
        check_count(self.installed.method.name, self.needs, len(references))
        method = self.installed.method
        if selection and selection.issue and not (method.forecasts and self.needs.series == "one"):
            raise InputError(
                f"{method.name} makes no forecast from one series, so it has no day of issue. "
                "Leave out --issue."
            )
        return replace(self, series=tuple((name, selection or Selection()) for name in references))

    def over(self, references: Sequence[str], selection: Selection | None = None) -> list[Request]:
        """A run for each series; or one run, if the method takes a group or none."""
        if self.needs.series == "one" and references:
            return [self.on([reference], selection) for reference in references]
        return [self.on(references, selection)]

    def narrowed(
        self, workspace: Workspace, chosen: Sequence[str]
    ) -> tuple[Sequence[str], list[str]]:
        """Of all the series at some stations, those to run on; and the stations passed over."""
        if self.needs.series == "one" and (self.roles or self.save):
            return main_series(workspace, chosen, self.roles)
        return chosen, []

    @property
    def label(self) -> str:
        return " ".join(reference for reference, _ in self.series)


def role_pairs(roles: Roles) -> tuple[tuple[str, str | None], ...]:
    if isinstance(roles, Mapping):
        lists = {role: [one] if isinstance(one, str | None) else one for role, one in roles.items()}
        return tuple((role, one) for role, several in lists.items() for one in several)
    parts = [text.partition("=") for text in ([roles] if isinstance(roles, str) else roles)]
    if empty := [role for role, equals, series in parts if equals and not series.strip()]:
        raise InputError(f"--with {empty[0]}= names no series. Write {empty[0]}=STATION/NAME.")
    return tuple((role.strip(), series.strip() or None) for role, _, series in parts)
