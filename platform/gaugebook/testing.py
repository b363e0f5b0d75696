"""For a plugin's own tests. pytest loads this module by itself, so it imports little up front."""

from __future__ import annotations

import warnings
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pytest

if TYPE_CHECKING:
    from gaugebook import Archive, Series
    from gaugebook.files import PathLike
    from gaugebook.plugin import Method, Reader, Step

    _Real = Series | PathLike | Sequence[Series | PathLike]

__all__ = ["assert_sound", "gaugebook_archive", "sample_series"]


def assert_sound(
    subject: Method | Reader,
    params: Mapping[str, Any] | None = None,
    *,
    series: _Real = (),
    roles: Mapping[str, _Real] | None = None,
) -> None:
    """Fail unless a method or reader passes every check of ``gaugebook plugin check``.

    Parameters
    ----------
    subject
        The method or reader.
    params
        The method's parameters, if not its defaults.
    series
        Real series to try it on, in place of synthetic ones: each a `Series`, a file, or a name in
        the default archive.
    roles
        The same for its roles, by name.

    Examples
    --------
    >>> assert_sound(archive.methods.get("cusum"))
    """
    from gaugebook import Archive
    from gaugebook.archive.plugins import real_series
    from gaugebook.plugin import Reader
    from gaugebook.registry.checks import check_method, check_reader

    __tracebackhide__ = True
    if isinstance(subject, Reader):
        checks = check_reader(subject)
    else:
        with Archive() as archive:
            given = real_series(archive._workspace, series, roles or {})
        checks = check_method(subject, params, given, notes=False)
    for check in checks:
        if check.note:
            warnings.warn(f"{subject.name}: {check.detail}", stacklevel=2)
    if faults := [f"{check.check}: {check.detail}" for check in checks if not check.passed]:
        raise AssertionError("\n".join([f"{subject.name} is not sound.", *faults]))


def sample_series(length: int = 60, step: Step = "year", *, seed: int = 0) -> Series:
    """A synthetic river in m3/s: skewed, mildly persistent, and the same for the same seed.

    Parameters
    ----------
    length, step
        How many values, and whether by year, month or day.
    seed
        Another seed gives another river.

    Examples
    --------
    >>> len(sample_series(24, "month"))
    24
    """
    from gaugebook.registry import samples

    return samples.sample_series(length, step, seed=seed)


@pytest.fixture
def gaugebook_archive(tmp_path: Path) -> Iterator[Archive]:
    """A throwaway archive that holds the annual flow of the Nile at Aswan as ``nile``.

    Examples
    --------
    >>> def test_the_nile_has_a_trend(gaugebook_archive):
    ...     assert gaugebook_archive.run("mann-kendall", "nile").values["significant"]
    >>> test_the_nile_has_a_trend(archive)
    """
    from gaugebook import Archive

    with Archive(tmp_path / "gaugebook.db") as archive:
        archive.import_file(Path(__file__).parent / "demo" / "nile.csv", station="nile")
        yield archive
