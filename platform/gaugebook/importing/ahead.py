"""Reading the next files in worker processes, while the calling one stores those before."""

from collections import deque
from collections.abc import Iterable, Iterator
from concurrent.futures import Future
from contextlib import suppress
from dataclasses import replace
from functools import cache

from gaugebook.importing.read import Read, read_source
from gaugebook.importing.unpack import BadFile, FoundFile
from gaugebook.plugin.reader import ReadOptions
from gaugebook.plugin.source import Source
from gaugebook.processes import new_pool
from gaugebook.registry.registry import Registry

_MOST_BYTES = 16 * 2**20
"""A larger file is not held in memory, and is left to the calling process."""
_AHEAD = 3
"""Files under way for each worker."""
_worker_registry = cache(Registry)


def read_ahead(
    files: Iterable[FoundFile | BadFile],
    options: ReadOptions,
    force_unit: bool,
    workers: int | None,
) -> Iterator[tuple[FoundFile | BadFile, Read | None]]:
    """Each file in order, with what it holds, or with None if the caller must read it.

    Whatever a worker could not read is left to the caller, so that errors and questions are the
    same with workers as without.
    """
    if workers is None or vars(options)["on_draft"]:
        yield from ((found, None) for found in files)
        return
    pool, asked = new_pool(workers), replace(options, on_question=None)
    under_way: deque[tuple[FoundFile, Future[Read]]] = deque()

    def start(found: FoundFile) -> bool:
        # A pool that has lost a process takes no more work.
        with suppress(OSError, RuntimeError):
            if held := _in_memory(found):
                under_way.append((held, pool.submit(_read, held.source, asked, force_unit)))
                return True
        return False

    def finish(leaving: int) -> Iterator[tuple[FoundFile, Read | None]]:
        while len(under_way) > leaving:
            held, future = under_way.popleft()
            yield held, None if future.exception() else future.result()

    try:
        for found in files:
            if isinstance(found, FoundFile) and start(found):
                yield from finish(_AHEAD * workers)
            else:
                yield from finish(0)
                yield found, None
        yield from finish(0)
    finally:
        pool.shutdown(kill_workers=True)


def _in_memory(found: FoundFile) -> FoundFile | None:
    """A copy that outlasts the scratch file of a zip file's member."""
    source = _copy(found.source)
    original = source if found.original is found.source else _copy(found.original)
    return FoundFile(found.label, source, original) if source and original else None


def _copy(source: Source) -> Source | None:
    with source.open() as stream:
        content = stream.read(_MOST_BYTES + 1)
    return Source.from_bytes(source.name, content) if len(content) <= _MOST_BYTES else None


def _read(source: Source, options: ReadOptions, force_unit: bool) -> Read:
    return read_source(_worker_registry(), source, options, force_unit)
