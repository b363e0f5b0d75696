"""Where an archive is, and how to name that place without its password."""

from __future__ import annotations

import os
import re
from dataclasses import dataclass, field
from pathlib import Path
from urllib.parse import quote, unquote

from sqlalchemy import URL, make_url
from sqlalchemy.exc import ArgumentError

from gaugebook.errors import InputError

DEFAULT_PATH = "gaugebook.db"

_POSTGRES = re.compile(r"postgres(?:ql)?(?:\+\w+)?://(.*)", re.IGNORECASE | re.DOTALL)
_SQLITE = re.compile(r"sqlite(?:\+\w+)?:///(.+)", re.IGNORECASE)
_NOT_A_PATH = re.compile(r"://|^postgres(ql)?:|password\s*=|^\w{2,}:[^@]*@", re.IGNORECASE)
_USAGE = (
    "That is not the address of an archive. Give a file's path, or a URL like "
    "postgresql://user@host:5432/database."
)


@dataclass(frozen=True)
class Location:
    """A SQLite file (`path`) or a PostgreSQL database (`url`)."""

    name: str
    """Safe to print."""
    path: Path | None = None
    url: URL | None = field(default=None, repr=False)

    @classmethod
    def parse(cls, given: str | os.PathLike[str] | None) -> Location:
        """By default ``GAUGEBOOK_DB``, then ``gaugebook.db`` in the working folder."""
        text = os.fspath(given or os.environ.get("GAUGEBOOK_DB") or DEFAULT_PATH)
        if found := _POSTGRES.fullmatch(text):
            url = _postgres_url(found[1])
            shown = URL.create("postgresql", url.username, None, url.host, url.port, url.database)
            return cls(shown.render_as_string(), url=url)
        if found := _SQLITE.fullmatch(text):
            text = found[1]
        elif _NOT_A_PATH.search(text):
            # The text is not repeated, since a mistyped URL may hold a password.
            raise InputError(_USAGE)
        return cls(text, path=Path(text).expanduser().absolute())

    def __str__(self) -> str:
        return self.name

    def scrub(self, message: str) -> str:
        """``message`` without any password of this location."""
        if self.url is None:
            return message
        secrets = [self.url.password]
        for key, values in self.url.normalized_query.items():
            secrets += values if "password" in key.lower() else ()
        for secret in filter(None, secrets):
            for spelling in (secret, quote(secret, safe="")):
                message = re.sub(rf"(?<!\w){re.escape(spelling)}(?!\w)", "***", message)
        return message


def _postgres_url(rest: str) -> URL:
    # People paste passwords with @, / or ? in them unescaped, and the parser would then take a
    # part of the password for the host, which messages print.
    options = re.search(r"\?\w+=", rest)
    address, query = (rest[: options.start()], rest[options.start() :]) if options else (rest, "")
    credentials, at, server = address.rpartition("@")
    user, colon, password = credentials.partition(":")
    login = quote(unquote(user), safe="") + colon + quote(unquote(password), safe="") + at
    try:
        return make_url(f"postgresql+psycopg://{login}{server}{query}")
    except (ArgumentError, ValueError):
        raise InputError(_USAGE) from None
