"""USGS annual peaks in WATSTORE cards, as PeakFQ reads them. Column 1 gives a card's type."""

import re
from collections.abc import Iterator

from gaugebook.plugin import InputError, ReadOptions, Source, Station
from gaugebook_readers.agencies.choice import agency_reader
from gaugebook_readers.agencies.raw import RawSeries, station_of
from gaugebook_readers.agencies.text import head_lines, lines_of
from gaugebook_readers.agencies.usgs.codes import as_peaks
from gaugebook_readers.parsing.cells import quoted
from gaugebook_readers.parsing.numbers import number_in

_PEAK = re.compile(r"3[\w .-]{15}(\d{4})([ \d]{2})([ \d]{2})( *-?[\d.]*)")
_OTHER_CARDS = "ZHNYI24*#"
_KM2_A_SQUARE_MILE = 1.609344**2


def _recognises(source: Source) -> bool:
    lines = [line for line in head_lines(source)[:60] if line[0] not in "*#"]
    peaks = [line for line in lines if _PEAK.match(line.ljust(31))]
    titled = any(
        line[0] in "ZHN" and line[1:16] == peak[1:16] for peak in peaks[:1] for line in lines
    )
    # Without its header cards, only a station number of the USGS tells it from a table.
    bare = len(peaks) == len(lines) and all(re.match(r"3\d{8} {7}\d", line) for line in lines)
    return bool(peaks) and (titled or bare)


def _collect(source: Source, options: ReadOptions) -> Iterator[RawSeries]:
    cards: dict[tuple[str, str], str] = {}
    collected: dict[str, tuple[RawSeries, RawSeries]] = {}
    for number, line in lines_of(source, options):
        card, code = line.ljust(80), line[1:16].strip()
        if card[0] in _OTHER_CARDS:
            cards[code, card[0]] = card
            continue
        found = _PEAK.fullmatch(card[:31].rstrip().ljust(24))
        if found is None or "\t" in card:
            raise InputError(
                f"Line {number}, {quoted(line)}, is not a WATSTORE card with the date in columns "
                "17 to 24 and the peak in 25 to 31. Correct it."
            )
        if code not in collected:
            collected[code] = (
                as_peaks(RawSeries(column="peak", name="peak", unit="ft3/s")),
                as_peaks(RawSeries(column="stage", name="peak-stage", unit="ft")),
            )
        date = "-".join(part.strip().zfill(2) for part in found.groups()[:3])
        cells = ((card[24:31], card[31:43]), (card[43:51], card[51:55]))
        for raw, (value, codes) in zip(collected[code], cells, strict=True):
            if value.strip() or codes.strip():
                # With commas between, as in RDB.
                raw.add(number, date, value.strip(), ",".join(re.findall(r"B[dm]|[^\s,]", codes)))
    for code, both in collected.items():
        station = _station(code, cards.get((code, "H"), ""), cards.get((code, "N"), ""))
        for raw in both:
            raw.station = station
            yield raw


def _station(code: str, header: str, title: str) -> Station | None:
    north, west, miles = _degrees(header[16:22]), _degrees(header[22:29]), number_in(header[48:55])
    # Longitudes have no sign. Only the Pacific islands south of Hawaii lie east of Greenwich.
    east = west and (west if north and north < 17 and west > 130 else -west)
    area = miles and round(miles * _KM2_A_SQUARE_MILE, 2)
    return station_of(code, title[16:64], "", north, east, area)


def _degrees(text: str) -> float | None:
    if not re.fullmatch("[0-9]{6,7}", text := text.strip()):
        return None
    return round(int(text[:-4]) + int(text[-4:-2]) / 60 + int(text[-2:]) / 3600, 4)


READER = agency_reader(
    "usgs-watstore", "USGS annual peaks in WATSTORE cards", _recognises, _collect, version="1"
)
