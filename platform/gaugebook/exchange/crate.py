"""A bundle described as an RO-Crate 1.1 of the Process Run Crate profile, version 0.5."""

import json
import uuid
from collections.abc import Sequence
from datetime import datetime, timedelta
from pathlib import PurePosixPath
from typing import IO, Any
from urllib.parse import quote

from gaugebook.exchange import layout
from gaugebook.exchange.container import ContainerWriter
from gaugebook.exchange.shapes import Header
from gaugebook.model.canonical import encode
from gaugebook.model.record import Record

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
    ".txt": "text/plain",
    "": "text/plain",
}
_NO_LICENSE = "No licence is stated. Ask whoever made this bundle before you pass it on."


class Crate:
    """Gathers the entities as the bundle's files are written."""

    def __init__(self, container: ContainerWriter) -> None:
        self._container = container
        self._entities: dict[str, dict[str, Any]] = {}
        self._files: list[str] = []
        self._mentions: list[str] = []

    def add_file(self, path: str, title: str) -> None:
        self._files.append(path)
        original = path.startswith("sources/")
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

    def add_record(self, record: Record, files: Sequence[str]) -> None:
        """``files`` are the record's readable files, which have been added."""
        body = record.body
        match record.kind:
            case "station":
                # A later state takes the place of an earlier one.
                facts = {key: body[key] for key in ("latitude", "longitude")}
                name = str(body["name"] or body["id"])
                place = _local("station", body["id"])
                self._add(place, "Place", name=name, identifier=body["id"], **facts)
                self._entities[files[0]]["about"] = _link(place)
            case "version":
                self._describe_version(body, files[0])
            case "run":
                self._add_action(record, files)
            case "note" | "retraction":
                self._add_comment(body, files[0])

    def _describe_version(self, body: dict[str, Any], path: str) -> None:
        origins = [layout.source_path(body["source"])] if body["source"] else []
        if body["extends"]:
            origins.append(layout.series_path(body["station"], body["name"], body["extends"]))
        step, unit = body["data"]["step"], body["data"]["unit"]
        self._entities[path] |= _given(
            description=f"Values by {step}, in {unit or 'a unit that was not stated'}.",
            contentLocation=_link(_local("station", body["station"])),
            author=self._person(body["user"]),
            dateCreated=_instant(body["time"]),
            isBasedOn=[_link(origin) for origin in origins],
        )

    def _add_action(self, record: Record, files: Sequence[str]) -> None:
        body = record.body
        action = _action_id(body["id"])
        inputs = [layout.series_path(u["station"], u["name"], u["version"]) for u in body["inputs"]]
        for kind, settings in (("param", body["params"]), ("run", {"seed": body["seed"]})):
            for name, value in settings.items():
                inputs.append(_local(kind, body["id"], name))
                shown = value if isinstance(value, str) else encode(value)
                self._add(inputs[-1], "PropertyValue", name=name, value=shown)
        self._mentions.append(action)
        self._add(
            action,
            "CreateAction",
            identifier=body["id"],
            name=record.subject,
            description=body["summary"],
            instrument=self._method(body),
            agent=self._person(body["user"]),
            startTime=_instant(body["started"]),
            endTime=_instant(body["started"], body["seconds"]),
            object=[_link(used) for used in dict.fromkeys(inputs)],
            result=[_link(path) for path in files],
            actionStatus=_STATUS[body["status"]],
            error=body["failure"] and body["failure"]["message"],
        )

    def _add_comment(self, body: dict[str, Any], path: str) -> None:
        comment, action = _local(body["kind"], body["id"]), _action_id(body["run"])
        self._mentions.append(comment)
        self._entities[path]["about"] = _link(action)
        if body["kind"] == "retraction":
            run = self._entities[action]
            run["name"] = f"RETRACTED: {run['name'].removeprefix('RETRACTED: ')}"
        self._add(
            comment,
            "Comment",
            name=body["kind"],
            text=body["text"],
            about=_link(action),
            author=self._person(body["user"]),
            dateCreated=_instant(body["time"]),
        )

    def _method(self, run: dict[str, Any]) -> dict[str, str]:
        code = run["code"]
        parts = (run["method"], run["method_version"], code["digest"][:12], run["environment"][:12])
        package = code["distribution"] and f"{code['distribution']} {code['version']}"
        return self._add(
            _local("method", *parts),
            "SoftwareApplication",
            name=run["method"],
            softwareVersion=run["method_version"],
            description=f"A method from {package or 'a script'}. {run['citation']}".strip(),
            softwareRequirements=_link(layout.environment_path(run["environment"])),
            isBasedOn=code["source"] and _link(layout.method_path(code["source"])),
        )

    def _person(self, user: str) -> dict[str, str]:
        return self._add(_local("user", user), "Person", name=user)

    def _add(self, key: str, kind: str, /, **properties: Any) -> dict[str, str]:
        self._entities[key] = {"@id": key, "@type": kind, **_given(**properties)}
        return _link(key)

    def write(self, file: IO[str], header: Header, description: str, license: str | None) -> None:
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
            "@id": layout.CRATE,
            "@type": "CreativeWork",
            "conformsTo": _link("https://w3id.org/ro/crate/1.1"),
            "about": _link("./"),
        }
        graph = [descriptor, root, *self._entities.values()]
        json.dump({"@context": _CONTEXT, "@graph": graph}, file, indent=1, ensure_ascii=False)
        file.write("\n")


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
