"""UK National River Flow Archive JSON, whose data stream has dates and values in turn."""

from collections.abc import Iterator

from gaugebook.plugin import InputError, ReadOptions, Source
from gaugebook_readers.agencies.choice import agency_reader
from gaugebook_readers.agencies.markup import json_of, list_at, starts_with, text_at
from gaugebook_readers.agencies.national.nrfa import new_series
from gaugebook_readers.agencies.raw import RawSeries

# By their names in the CSV.
_FACTS = {
    "station": ("id", "name", "latitude", "longitude"),
    "dataType": ("id", "name", "parameter", "units"),
}
_PERIODS = {"P1D": "day", "P1M": "month"}


def _recognises(source: Source) -> bool:
    keys = ('"data-type"', '"data-stream"')
    return starts_with(source, "{") and all(key in source.head_text for key in keys)


def _collect(source: Source, options: ReadOptions) -> Iterator[RawSeries]:
    document = json_of(source, options)
    facts = {
        f"{group} {key}": text_at(document, group.replace("Type", "-type"), key)
        for group, keys in _FACTS.items()
        for key in keys
    }
    # The id is a number, which a program that saves the file again may give a decimal point.
    facts["station id"] = facts["station id"].removesuffix(".0")
    facts["dataType period"] = _PERIODS.get(text_at(document, "data-type", "period"), "")
    facts["dataType measurementType"] = text_at(document, "data-type", "measurement-type")
    raw, stream = new_series(facts), list_at(document, "data-stream")
    raw.place = "entry"
    if len(stream) % 2:
        raise InputError("Its data-stream does not have a date for each value. Download it again.")
    for number, (date, entry) in enumerate(zip(stream[::2], stream[1::2], strict=True), 1):
        # With flags asked for, an entry is the value and its flags.
        value, *flags = map(text_at, list_at(entry) or [""])
        raw.add(number, text_at(date), value, " ".join(filter(None, flags)))
    yield raw


READER = agency_reader(
    "nrfa-json", "UK National River Flow Archive JSON", _recognises, _collect, version="1"
)
