"""Hub'Eau hydrometry (France), as JSON, GeoJSON or CSV: ``obs_elab`` and ``observations_tr``."""

from collections.abc import Iterator

from gaugebook.plugin import ReadOptions, Source, Step
from gaugebook_readers.agencies.choice import agency_reader
from gaugebook_readers.agencies.markup import json_of, list_at, starts_with, text_at
from gaugebook_readers.agencies.raw import RawSeries, station_of
from gaugebook_readers.agencies.text import head_lines, named_rows

_STEPS: dict[str, Step] = {"J": "day", "M": "month"}
_NO_VARIABLE = "The file names no variable. If it is discharge, use --name flow --unit L/s."
_STATISTICS = {"IX": "max", "IN": "min"}


def _recognises(source: Source) -> bool:
    head = source.head_text if starts_with(source, "{[") else "".join(head_lines(source)[:1])
    keyed = "grandeur_hydro" in head or "code_station" in head
    return keyed and "resultat_obs" in head and "date_obs" in head


def _collect(source: Source, options: ReadOptions) -> Iterator[RawSeries]:
    is_json = starts_with(source, "{[")
    document = json_of(source, options) if is_json else None
    items = document if isinstance(document, list) else list_at(document, "data")
    items = items or [
        row for it in list_at(document, "features") for row in list_at(it, "properties")
    ]
    rows: Iterator[tuple[int, object]] = (
        enumerate(items, 1) if is_json else named_rows(source, options)
    )
    collected: dict[tuple[str, str], RawSeries] = {}
    for number, row in rows:
        code = text_at(row, "code_station") or text_at(row, "code_site")
        quantity = _field(row, "grandeur_hydro")
        if (raw := collected.get((code, quantity))) is None:
            raw = collected[code, quantity] = _new_series(row, code, quantity)
            raw.place, raw.decimal_marks = "entry" if is_json else "line", ".,"
        marks = (_field(row, "libelle_statut"), _field(row, "libelle_qualification"))
        flag = " ".join(mark.replace(" ", "-") for mark in marks if mark)
        raw.add(number, _field(row, "date_obs"), _field(row, "resultat_obs"), flag)
    for raw in collected.values():
        total = text_at(document, "count")
        if text_at(document, "next") and total != str(len(items)):
            raw.warnings.append(
                f"The file is one page, with {len(items)} of {total or 'more'} values. Import the "
                "other pages too."
            )
        yield raw


def _field(row: object, name: str) -> str:
    return text_at(row, name) or text_at(row, f"{name}_elab") or text_at(row, f"{name}_obs")


def _new_series(row: object, code: str, quantity: str) -> RawSeries:
    """``quantity`` is such as QmnJ, QmM or HIXnJ: the variable, the statistic and the step."""
    name, unit = {"Q": ("flow", "L/s"), "H": ("stage", "mm")}.get(quantity[:1], ("value", ""))
    return RawSeries(
        station=station_of(
            code, latitude=text_at(row, "latitude"), longitude=text_at(row, "longitude")
        ),
        column=quantity or "resultat_obs",
        name=name,
        statistic=_STATISTICS.get(quantity[1:3].upper(), ""),
        rank={"J": 0, "M": 2}.get(quantity[-1:], 1),
        unit=unit,
        step=_STEPS.get(quantity[-1:]),
        kind="mean" if quantity[1:2] == "m" else None,
        day="local",
        page=True,
        instantaneous=len(quantity) == 1,
        unit_from="Hub'Eau" if unit else "",
        guesses=[] if unit else [_NO_VARIABLE],
    )


READER = agency_reader("hubeau", "Hub'Eau hydrometry: JSON, CSV", _recognises, _collect)
