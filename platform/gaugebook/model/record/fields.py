"""The types of records' keys, with the limits to which a record from outside is held."""

from datetime import datetime
from functools import partial
from typing import Annotated

from pydantic import AfterValidator, Field, PlainValidator

from gaugebook.model.names import check_name
from gaugebook.series.times import parse_label


def _text(value: object) -> str:
    # pydantic's own str refuses half a surrogate pair, which a file's name may well hold.
    if not isinstance(value, str):
        raise ValueError("it must be text")
    return value


def _line(text: str) -> str:
    if "".join(text.splitlines()) != text:
        raise ValueError("it must be one line")
    return text


def _moment(text: str) -> str:
    datetime.fromisoformat(text)
    return text


def _label(text: str) -> str:
    parse_label(text)
    return text


Text = Annotated[str, PlainValidator(_text)]
Line = Annotated[Text, AfterValidator(_line)]
Name = Annotated[str, AfterValidator(partial(check_name, "name"))]
SeriesName = Annotated[str, AfterValidator(partial(check_name, "series name", reserved="/@"))]
Label = Annotated[str, AfterValidator(_label)]
Digest = Annotated[str, Field(pattern="^[0-9a-f]{64}$")]
Id = Annotated[str, Field(pattern="^[0-9a-f]{32}$")]
Moment = Annotated[
    str,
    Field(pattern=r"^[0-8][0-9]{3}-[0-9]{2}-[0-9]{2}T[0-9]{2}:[0-9]{2}:[0-9]{2}\.[0-9]{6}Z$"),
    AfterValidator(_moment),
]
Count = Annotated[int, Field(ge=0, lt=2**53)]
Ordinal = Annotated[int, Field(ge=1, lt=10**9)]
Month = Annotated[int, Field(ge=1, le=12)]


Seconds = Annotated[float, Field(ge=0, lt=1e10)]
