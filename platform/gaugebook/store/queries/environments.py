"""The software that a run was computed with. It is stored once and shared between runs."""

from dataclasses import asdict, dataclass, fields
from functools import cached_property

from sqlalchemy import Connection, bindparam, select

from gaugebook.errors import DamageError
from gaugebook.model.canonical import decode
from gaugebook.model.record import Record
from gaugebook.store.database.schema import environments, ledger

_ENTRY = select(environments.c.seq).where(environments.c.digest == bindparam("digest"))


@dataclass(frozen=True)
class Environment:
    python: str
    platform: str
    packages: dict[str, str]
    """The version of every installed distribution."""
    origins: dict[str, str]
    """For those installed from a repository, a URL with the commit, as pip takes it."""

    @cached_property
    def record(self) -> Record:
        return Record.of("environment", asdict(self))

    @property
    def digest(self) -> str:
        return self.record.digest

    def requirements(self) -> list[str]:
        """The lines of a pip requirements file that rebuilds this environment."""
        return [
            f"{name} @ {self.origins[name]}" if name in self.origins else f"{name}=={version}"
            for name, version in sorted(self.packages.items())
        ]


def has_environment(connection: Connection, digest: str) -> bool:
    return connection.scalar(_ENTRY, {"digest": digest}) is not None


def get_environment(connection: Connection, digest: str) -> Environment:
    query = select(ledger.c.body).join(environments, environments.c.seq == ledger.c.seq)
    text = connection.scalar(query.where(environments.c.digest == digest))
    if text is None:
        raise DamageError(f"Environment {digest[:12]} is missing.")
    body = decode(text)
    return Environment(**{field.name: body[field.name] for field in fields(Environment)})
