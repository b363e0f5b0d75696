"""The files of a distribution as they are at the time of a run, ready to be kept with it."""

import hashlib
from dataclasses import dataclass
from functools import cache, cached_property
from importlib.metadata import Distribution, distribution
from pathlib import Path

from gaugebook.model.canonical import digest_of, encode
from gaugebook.model.record.content import Content
from gaugebook.model.runs.code import CodeRecord, KeptCode, pack_files
from gaugebook.plugin.hooks import PROJECT
from gaugebook.registry.distributions import InstalledFiles, canonical_name

LARGEST_KEPT = 64 * 2**20
_CODE_SUFFIXES = (".py", ".so", ".pyd")

SNAPSHOTS: dict[str, "Snapshot"] = {}
"""Each that this process has taken, by its digest."""


@dataclass(frozen=True)
class Snapshot:
    distribution: str
    version: str
    digests: dict[str, str]
    digest: str
    files: dict[str, bytes] | None
    """None if they are too large to keep."""

    @cached_property
    def _packed(self) -> Content | None:
        return None if self.files is None else Content.of(pack_files(self.files))

    def record(self) -> CodeRecord:
        packed = [self._packed] if self._packed else []
        content = packed[0].digest if packed else None
        kept = KeptCode(self.distribution, self.version, self.digest, self.digests, content)
        return CodeRecord.of(kept, packed)

    def source_digest(self, module: str) -> str:
        """Of the code files of the package that holds ``module``, as format 1 defined it."""
        parts = module.split(".")
        # A namespace package is shared between distributions.
        regular = {f"{parts[0]}/__init__.py", f"{parts[0]}.py"} & self.digests.keys()
        package = "/".join(parts[: 1 if regular else 2])
        running = hashlib.sha256()
        for path, digest in sorted(self.digests.items()):
            inside = path.startswith((f"{package}/", f"{package}.")) and "/_migrations/" not in path
            if inside and path.endswith(_CODE_SUFFIXES):
                text = self.files[path] if self.files and path.endswith(".py") else b""
                own = digest_of(text.replace(b"\r\n", b"\n")) if b"\r\n" in text else digest
                name = (
                    path.removeprefix(f"{package}/")
                    if path.startswith(f"{package}/")
                    else path.rpartition("/")[2]
                )
                running.update(f"{own}  {name}\n".encode())
        return running.hexdigest()


class Watched:
    """A distribution whose files may change while Python has it loaded."""

    def __init__(self, installed: Distribution) -> None:
        self._installed, self._finder = installed, InstalledFiles(installed)
        self._loaded = self._seen = _stamps(self._finder.find())
        self._snapshot: Snapshot | None = None

    @property
    def changed(self) -> bool:
        """Whether the last snapshot is of other files than Python loaded."""
        return self._seen != self._loaded

    def snapshot(self) -> Snapshot:
        files = self._finder.find()
        if (stamps := _stamps(files)) != self._seen or self._snapshot is None:
            self._seen, self._snapshot = stamps, take_snapshot(self._installed, files)
        return self._snapshot


@cache
def own_snapshot() -> Snapshot:
    """Of gaugebook. To look at its many files again for each run would double a run's cost."""
    installed = distribution(PROJECT)
    return take_snapshot(installed, InstalledFiles(installed).find())


def take_snapshot(installed: Distribution, paths: dict[str, Path]) -> Snapshot:
    facts = installed.metadata
    name, version = facts["Name"], facts["Version"]
    folder = f"{canonical_name(name).replace('-', '_')}-{version}.dist-info"
    texts = {
        "METADATA": installed.read_text("METADATA") or installed.read_text("PKG-INFO"),
        "entry_points.txt": installed.read_text("entry_points.txt"),
    }
    files = {f"{folder}/{part}": text.encode() for part, text in texts.items() if text}
    digests = {path: digest_of(data) for path, data in files.items()}
    whole = sum(file.stat().st_size for file in paths.values()) <= LARGEST_KEPT
    for given, file in paths.items():
        top, _, rest = given.partition("/")
        path = f"{folder}/{rest}" if top.endswith(".dist-info") else given
        with file.open("rb") as stream:
            if whole:
                files[path] = stream.read()
            digests[path] = (
                digest_of(files[path])
                if whole
                else hashlib.file_digest(stream, "sha256").hexdigest()
            )
    digest = digest_of(encode(digests))
    snapshot = Snapshot(name, version, digests, digest, files if whole else None)
    return SNAPSHOTS.setdefault(digest, snapshot)


def _stamps(files: dict[str, Path]) -> dict[str, tuple[int, int]]:
    facts = {path: file.stat() for path, file in files.items()}
    return {path: (fact.st_size, fact.st_mtime_ns) for path, fact in facts.items()}
