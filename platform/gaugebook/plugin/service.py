"""The declaration of an agency's web service, and the form in which its replies are kept."""

import json
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from functools import cached_property
from typing import Any, TypeAlias

from gaugebook.errors import InputError
from gaugebook.model.station import Station
from gaugebook.plugin.method import check_contribution_name
from gaugebook.plugin.reader import Reader, Reading, ReadOptions
from gaugebook.plugin.source import Source
from gaugebook.series.series import Series


@dataclass(frozen=True)
class Reply:
    """What a service answered to one request.

    Parameters
    ----------
    address
        What was asked for, without any key or password.
    body
        The answer.

    Examples
    --------
    >>> Reply("https://example.org/flows", b'{"flows": [3, 5]}').json["flows"]
    [3, 5]
    """

    address: str
    body: bytes

    @cached_property
    def json(self) -> Any:
        """The body, parsed. Raises `InputError` if it is not JSON."""
        try:
            return json.loads(self.body)
        except (ValueError, RecursionError):
            raise InputError(
                f"The reply from {self.address} is not JSON, or is cut short. Try again later."
            ) from None


@dataclass(frozen=True)
class Held:
    """A series as the archive holds it, from which a service tells what may have changed.

    Parameters
    ----------
    series
        The latest version.
    fetched
        It had all the changes that the agency had made by this moment, as far as is known. None
        asks for the whole record again.

    Examples
    --------
    >>> Held(Series.annual([3, 5], 2001), None).series.label_at(-1)
    '2002'
    """

    series: Series
    fetched: datetime | None


Get: TypeAlias = Callable[[str, Mapping[str, str | int]], Reply]
"""Asks for a path under the service's root, with a query. It raises `InputError` if that fails."""


@dataclass(frozen=True, kw_only=True)
class Service:
    """An agency's web service, for ``gaugebook fetch`` and ``gaugebook update``.

    Parameters
    ----------
    name, version, description
        As for a `Reader`. The name is the AGENCY of ``fetch AGENCY:STATION``.
    root
        The address under which all requests go, unless ``GAUGEBOOK_NAME_URL`` gives another.
    fetch
        Given `Get`, a station's code and what is `Held` under each series name, returns the
        replies to keep. They must cover one unbroken period of each series that they have.
    read
        Given the code and those replies, returns their series. It runs again, years later and
        with no network, whenever the kept replies are imported.
    pause
        The least number of seconds between two requests.
    key_variable, key_header
        The environment variable that may hold an API key, and the header that carries it.

    Examples
    --------
    >>> service = Service(
    ...     name="flows", version="1", description="Annual flows.", root="https://example.org",
    ...     fetch=lambda get, code, held: [get("/flows", {"station": code})],
    ...     read=lambda code, replies: [Reading(series=Series.annual(replies[0].json, 2001))])
    >>> service.reader.name
    'flows-replies'
    """

    name: str
    version: str
    description: str
    root: str
    fetch: Callable[[Get, str, Mapping[str, Held]], Iterable[Reply]]
    read: Callable[[str, Sequence[Reply]], Iterable[Reading]]
    pause: float = 0.1
    key_variable: str | None = None
    key_header: str = "X-Api-Key"

    def __post_init__(self) -> None:
        check_contribution_name("service", self.name)

    @property
    def reader(self) -> Reader:
        """Reads the kept replies. It is registered together with the service."""
        start = json.dumps({_MARK: self.name}).removesuffix("}").encode()

        def read(source: Source, options: ReadOptions) -> list[Reading]:
            code, station, replies = _unpack(source)
            return [
                replace(one, station=replace(one.station or Station(station), id=station))
                for one in self.read(code, replies)
            ]

        return Reader(
            name=f"{self.name}-replies",
            version=self.version,
            description=f"Kept replies: {self.description}",
            detect=lambda source: float(source.head.startswith(start)),
            read=read,
        )


_MARK = "gaugebook_service"


def pack_replies(service: str, code: str, station: str, replies: Sequence[Reply]) -> bytes:
    """A line of JSON, then for each reply a line with its address and size, and its body."""
    head = {_MARK: service, "code": code, "station": station, "replies": len(replies)}
    lines = [json.dumps(head).encode()]
    for reply in replies:
        lines += [json.dumps({"address": reply.address, "size": len(reply.body)}).encode()]
        lines += [reply.body]
    return b"\n".join([*lines, b""])


def _unpack(source: Source) -> tuple[str, str, list[Reply]]:
    try:
        with source.open() as stream:
            head, replies = json.loads(stream.readline()), []
            for _ in range(head["replies"]):
                about = json.loads(stream.readline())
                replies.append(Reply(about["address"], stream.read(about["size"])))
                if stream.read(1) != b"\n":
                    raise ValueError("cut short")
        return str(head["code"]), str(head["station"]), replies
    except (ValueError, LookupError, TypeError, OverflowError, MemoryError, RecursionError):
        raise InputError(
            "It is not a whole file of kept replies. Write it out again with `gaugebook series "
            "export --original`, and do not edit it."
        ) from None
