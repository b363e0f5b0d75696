"""A bundle described as an RO-Crate 1.1 of the Process Run Crate profile, version 0.5."""

import json
import uuid
from collections.abc import Iterator, Sequence
from datetime import datetime, timedelta
from functools import singledispatchmethod
from itertools import chain
from pathlib import PurePosixPath
from typing import IO, Any
from urllib.parse import quote

from gaugebook.exchange.container import CRATE, ContainerWriter
from gaugebook.model.archive import BundleHeader
from gaugebook.model.canonical import encode
from gaugebook.model.runs.annotation import Annotation
from gaugebook.model.runs.environment import environment_path
from gaugebook.model.runs.record import method_path
from gaugebook.model.runs.run import Run
from gaugebook.model.station import StationState
from gaugebook.model.version import Version, series_path, source_path

PROFILE = "https://w3id.org/ro/wfrun/process/0.5"
_CONTEXT = [
    "https://w3id.org/ro/crate/1.1/context",
    "https://w3id.org/ro/terms/workflow-run/context",
]
_STATUS = {
    "ok": "http://schema.org/CompletedActionStatus",
    "failed": "http://schema.org/FailedActionStatus",
}
_MEDIA_TYPES = {
    ".csv": "text/csv",
    ".json": "application/json",
    ".jsonl": "application/jsonl",
    ".zip": "application/zip",
    ".txt": "text/plain",
    "": "text/plain",
}
_SHARED = ("Person", "Place", "SoftwareApplication", "CreativeWork")
_NO_LICENSE = "No licence is stated. Ask whoever made this bundle before you pass it on."


class Crate:
    """Gathers the entities as the bundle's files are written.

    Most are whole once their record has been added, and then wait in the file ``spool``.
    """

    def __init__(self, container: ContainerWriter, spool: IO[str]) -> None:
        self._container, self._spool = container, spool
        self._shared: dict[str, dict[str, Any]] = {}
        self._entities: dict[str, dict[str, Any]] = {}
        self._files: list[str] = []
        self._mentions: list[str] = []
        self._retracted: dict[str, bool] = {}

    def set_aside(self) -> None:
        """After each record, so that memory holds the entities of only one."""
        self._spool.writelines(f"{json.dumps(entity)}\n" for entity in self._entities.values())
        self._entities.clear()

    def add_file(self, path: str, title: str) -> None:
        self._files.append(path)
        original = path.startswith(("sources/", "files/"))
        media_type = None if original else _MEDIA_TYPES.get(PurePosixPath(path).suffix)
        self._add(
            path,
            "File",
            name=title,
            alternateName=title if original else None,
            encodingFormat=media_type or "application/octet-stream",
            contentSize=str(self._container.size_of(path)),
            sha256=self._container.digests[path],
        )

    @singledispatchmethod
    def add_record(self, value: object, files: Sequence[str]) -> None:
        """Describe a record's value, if the profile has words for it. Its files have been added."""

    @add_record.register
    def _add_place(self, value: StationState, files: Sequence[str]) -> None:
        # A later state takes the place of an earlier one.
        station, place = value.station, _local("station", value.station.id)
        facts = {"latitude": station.latitude, "longitude": station.longitude}
        self._add(
            place, "Place", name=str(station.name or station.id), identifier=station.id, **facts
        )
        self._entities[files[0]]["about"] = _link(place)

    @add_record.register
    def _describe_version(self, value: Version, files: Sequence[str]) -> None:
        origins = [source_path(value.source)] if value.source else []
        if value.extends:
            origins.append(series_path(value.station, value.name, value.extends))
        origins += [_action_id(value.made_by)] if value.made_by else []
        self._entities[files[0]] |= _given(
            description=f"Values by {value.step}, in {value.unit or 'a unit that was not stated'}.",
            contentLocation=_link(_local("station", value.station)),
            author=self._person(value.user),
            dateCreated=_instant(value.time),
            isBasedOn=[_link(origin) for origin in origins],
        )

    @add_record.register
    def _add_action(self, run: Run, files: Sequence[str]) -> None:
        action = _action_id(run.id)
        inputs = [series_path(u.station, u.name, u.version) for u in run.inputs]
        for kind, settings in (("param", run.params), ("run", {"seed": run.seed})):
            for name, value in settings.items():
                inputs.append(_local(kind, run.id, name))
                shown = value if isinstance(value, str) else encode(value)
                self._add(inputs[-1], "PropertyValue", name=name, value=shown)
        inputs += [file.content.path for file in run.files]
        self._mentions.append(action)
        self._add(
            action,
            "CreateAction",
            identifier=run.id,
            name=f"run {run.short_id} ({run.method})",
            description=run.summary,
            instrument=self._method(run),
            agent=self._person(run.user),
            startTime=_instant(run.started),
            endTime=_instant(run.started, run.seconds),
            object=[_link(used) for used in dict.fromkeys(inputs)],
            result=[_link(path) for path in files],
            actionStatus=_STATUS[run.status],
            error=run.failure and run.failure.message,
        )

    @add_record.register
    def _add_comment(self, note: Annotation, files: Sequence[str]) -> None:
        comment, action = _local(note.kind, note.id), _action_id(note.run)
        self._mentions.append(comment)
        self._entities[files[0]]["about"] = _link(action)
        if note.kind != "note":
            self._retracted[action] = note.kind == "retraction"
        self._add(
            comment,
            "Comment",
            name=note.kind,
            text=note.text,
            about=_link(action),
            author=self._person(note.user),
            dateCreated=_instant(note.time),
        )

    def _method(self, run: Run) -> dict[str, str]:
        code = run.code
        parts = (run.method, run.method_version, code.digest[:12], run.environment[:12])
        package = code.distribution and f"{code.distribution} {code.version}"
        return self._add(
            _local("method", *parts),
            "SoftwareApplication",
            name=run.method,
            softwareVersion=run.method_version,
            description=f"A method from {package or 'a script'}. {run.citation}".strip(),
            softwareRequirements=_link(environment_path(run.environment)),
            isBasedOn=code.source and _link(method_path(code.source)),
        )

    def _person(self, user: str) -> dict[str, str]:
        return self._add(_local("user", user), "Person", name=user)

    def _add(self, key: str, kind: str, /, **properties: Any) -> dict[str, str]:
        among = self._shared if kind in _SHARED else self._entities
        among[key] = {"@id": key, "@type": kind, **_given(**properties)}
        return _link(key)

    def write(
        self, file: IO[str], header: BundleHeader, description: str, license: str | None
    ) -> None:
        terms: object = license or _NO_LICENSE
        if license and license.startswith(("https://", "http://")) and " " not in license:
            terms = self._add(license, "CreativeWork", name=license)
        root = {
            "@id": "./",
            "@type": "Dataset",
            "conformsTo": self._add(
                PROFILE, "CreativeWork", name="Process Run Crate", version="0.5"
            ),
            "name": "River records and analyses from a gaugebook archive",
            "description": description,
            "datePublished": _instant(header.time),
            "author": self._person(header.user),
            "license": terms,
            "hasPart": [_link(path) for path in self._files],
            "mentions": [_link(key) for key in self._mentions],
        }
        descriptor = {
            "@id": CRATE,
            "@type": "CreativeWork",
            "conformsTo": _link("https://w3id.org/ro/crate/1.1"),
            "about": _link("./"),
        }
        file.write(f'{{"@context": {json.dumps(_CONTEXT)}, "@graph": [\n')
        for place, entity in enumerate(chain([descriptor, root], self._gathered())):
            file.write(",\n" if place else "")
            json.dump(entity, file, indent=1, ensure_ascii=False)
        file.write("\n]}\n")

    def _gathered(self) -> Iterator[dict[str, Any]]:
        self.set_aside()
        self._spool.seek(0)
        for entity in map(json.loads, self._spool):
            if self._retracted.get(entity["@id"]):
                entity["name"] = f"RETRACTED: {entity['name']}"
            yield entity
        yield from self._shared.values()


def _given(**properties: Any) -> dict[str, Any]:
    """Without empty properties, and with a list of one unpacked, as RO-Crate asks."""
    return {
        name: value[0] if isinstance(value, list) and len(value) == 1 else value
        for name, value in properties.items()
        if value not in (None, [])
    }


def _link(key: str) -> dict[str, str]:
    return {"@id": key}


def _local(*parts: str) -> str:
    return "#" + "/".join(quote(part, safe="", errors="backslashreplace") for part in parts)


def _action_id(run: str) -> str:
    return uuid.UUID(run).urn


def _instant(moment: str, seconds_later: float = 0) -> str:
    later = datetime.fromisoformat(moment) + timedelta(seconds=seconds_later)
    return later.isoformat(timespec="milliseconds")
