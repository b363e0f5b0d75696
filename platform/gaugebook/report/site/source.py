"""The archive as the pages read it, from any number of threads."""

import threading
from collections.abc import Callable, Hashable, Iterator, Sequence
from concurrent.futures import Future
from typing import Any, TypeVar, cast

from gaugebook.errors import ArchiveError, DamageError, GaugebookError
from gaugebook.files import PathLike
from gaugebook.forecasts.track_record.method import FORECAST_SCORE
from gaugebook.model import clock
from gaugebook.model.runs.run import Run
from gaugebook.report.sections import SectionReader
from gaugebook.store.ledger.append import head
from gaugebook.store.ledger.check import LedgerCheck
from gaugebook.store.ledger.seal import read_seal
from gaugebook.store.queries.browsing import last_change
from gaugebook.store.queries.runs import load_runs
from gaugebook.workspace import Workspace

UNREADABLE = (GaugebookError, ValueError, KeyError, TypeError)
"""What reading a record that someone has altered can raise."""

_RUNS_AT_ONCE = 200
_Value = TypeVar("_Value")


class Source:
    def __init__(
        self, workspace: Workspace, seal: PathLike | None = None, signers: PathLike | None = None
    ) -> None:
        if seal is not None:
            read_seal(seal, signers)
        self.workspace, self.seal, self.signers = workspace, seal, signers
        self.reading, self.registry = workspace.reading, workspace.registry
        self.reader = SectionReader(workspace)
        self.checked: tuple[str, LedgerCheck] | None = None
        """The last full check of the ledger, and when it ended."""
        self.next_check = 0.0
        self.unreadable: dict[str, None] = {}
        """The parts of the archive that pages have had to leave out."""
        self.patience: float | None = None
        """The seconds for which the front page waits for any one of its parts."""
        self._working: dict[Hashable, Future[Any]] = {}
        self._kept: dict[Hashable, tuple[Hashable, Any]] = {}
        self._locks: dict[Hashable, threading.RLock] = {}

    def lock(self, subject: Hashable) -> threading.RLock:
        return self._locks.setdefault(subject, threading.RLock())

    def kept(self, subject: Hashable, state: Hashable, work: Callable[[], _Value]) -> _Value:
        """What ``work`` gave when the archive was last in this state. Other threads wait for it."""
        with self.lock(subject):
            if subject not in self._kept or self._kept[subject][0] != state:
                self._kept[subject] = state, work()
            return cast(_Value, self._kept[subject][1])

    def soon(self, subject: Hashable, work: Callable[[], _Value]) -> _Value:
        """Raises `TimeoutError` if it outlasts ``patience``. The work goes on, for a later call."""
        if self.patience is None:
            return work()
        return self.begin(subject, work).result(self.patience)

    def begin(self, subject: Hashable, work: Callable[[], _Value]) -> Future[_Value]:
        """In another thread, unless that subject is being worked on already."""
        future: Future[_Value] = Future()

        def do() -> None:
            try:
                future.set_result(work())
            except Exception as error:
                future.set_exception(error)

        with self.lock(("soon", subject)):
            if subject not in self._working or self._working[subject].done():
                self._working[subject] = future
                # Unlike a pool's thread, this one does not keep Ctrl-C waiting.
                threading.Thread(target=do, daemon=True).start()
            begun: Future[_Value] = self._working[subject]
        return begun

    def head(self) -> int:
        with self.reading() as connection:
            return head(connection).seq

    def state(self) -> Hashable:
        """All that studies and track records depend on, which a batch of analyses leaves alone."""
        with self.reading() as connection:
            return clock.now()[:10], last_change(connection, FORECAST_SCORE.name)

    def runs(self, seqs: Sequence[int], size: int = _RUNS_AT_ONCE) -> Iterator[tuple[int, Run]]:
        """Each run that can be read, with its entry."""
        for start in range(0, len(seqs), size):
            group = seqs[start : start + size]
            try:
                found = list(zip(group, load_runs(self.workspace.database, group), strict=True))
            except UNREADABLE as error:
                if size == 1:
                    self._leave_out(f"the run at ledger entry {group[0]}", error)
                found = list(self.runs(group, 1)) if size > 1 else []
            yield from found

    def attempt(self, part: str, work: Callable[[], _Value]) -> _Value | None:
        """None if damage stops the work."""
        try:
            return work()
        except UNREADABLE as error:
            self._leave_out(part, error)
            return None

    def _leave_out(self, part: str, error: Exception) -> None:
        # A database that is busy or away is not a damaged one.
        if isinstance(error, ArchiveError) and not isinstance(error, DamageError):
            raise error
        self.unreadable[part] = None
