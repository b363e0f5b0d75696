"""New Python processes, in which a method has no past, and may hang or crash."""

import _thread
import os
import pickle
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Sequence
from contextlib import AbstractContextManager, suppress
from dataclasses import dataclass, replace
from typing import IO, Any

import cloudpickle  # type: ignore[import-untyped]

from gaugebook.plugin.method import Method
from gaugebook.registry.checks.attempt import Outcome, attempt
from gaugebook.registry.checks.cases import Case

# Hours apart by more than a day, so that the date differs too.
_ZONES = ("AAA+12", "BBB-14", "UTC0")
_DAYS_AHEAD = 400
_START_SECONDS = 300
# Compiled code cannot be interrupted. After this much longer, its process is ended.
_GRACE_SECONDS = 3
_THREADS = ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "OMP_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")
_MAIN = f"import sys; sys.path[:] = sys.argv[1:]; from {__name__} import serve; serve()"


class NotPortableError(Exception):
    """The method cannot be brought into another process."""


@dataclass(frozen=True)
class Task:
    case: Case
    check: str
    remedy: str = ""
    seconds: float = 600
    wants_result: bool = True


@dataclass(frozen=True)
class _NotLoaded:
    reason: str
    module: str | None


class _Process:
    """Each ``number`` has its own hash seed, clock, time zone and folder for temporary files."""

    def __init__(self, number: int) -> None:
        self._folder = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
        variables = {
            **os.environ,
            **dict.fromkeys(_THREADS, "1"),
            **dict.fromkeys(("TMPDIR", "TEMP", "TMP"), self._folder.name),
            "PYTHONHASHSEED": str(number + 1),
            "TZ": _ZONES[number],
        }
        self._child = subprocess.Popen(
            [sys.executable, "-c", _MAIN, *map(str, sys.path)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=variables,
        )
        self.ended = False
        self._send(number * _DAYS_AHEAD * 86400)

    def _send(self, message: Any) -> None:
        assert self._child.stdin is not None
        with suppress(OSError):
            _write(self._child.stdin, message)

    def ask(self, message: Any, seconds: float) -> Any:
        """Raises `TimeoutError`, or `EOFError` if the process ended by itself."""
        assert self._child.stdout is not None
        late = threading.Event()

        def end() -> None:
            late.set()
            self._child.kill()

        timer = threading.Timer(seconds, end)
        timer.start()
        try:
            self._send(message)
            return pickle.load(self._child.stdout)
        except (EOFError, pickle.UnpicklingError):
            self.close()
            raise (TimeoutError if late.is_set() else EOFError) from None
        finally:
            timer.cancel()

    def close(self) -> None:
        self.ended = True
        self._child.kill()
        with suppress(OSError):
            self._child.__exit__(None, None, None)
        self._child.wait()
        self._folder.cleanup()


class NewProcesses(AbstractContextManager["NewProcesses"]):
    """Three, started when first needed. Several methods may share them, one after another."""

    def __init__(self) -> None:
        self._processes: dict[int, _Process] = {}
        self.packed = b""
        """The method, as it was before any trial."""

    def load(self, method: Method) -> None:
        """Raises `NotPortableError`."""
        by_value: list[str] = []
        while True:
            self.packed = _pack(method, by_value)
            if (failure := self._load_everywhere()) is None:
                return
            # A test's own module cannot be imported by name, so its functions are sent whole.
            absent = [n for n in [*sys.modules] if failure.module in (n, n.partition(".")[0])]
            if not absent or absent[0] in by_value:
                raise NotPortableError(failure.reason)
            by_value += absent

    def again(self) -> "NewProcesses":
        """Others for the same method, which have computed nothing."""
        others = NewProcesses()
        others.packed = self.packed
        return others

    def run(self, number: int, tasks: Sequence[Task]) -> list[Outcome]:
        return [self._run(number, task) for task in tasks]

    def _run(self, number: int, task: Task) -> Outcome:
        try:
            if self._start(number):
                self._processes[number].ask(self.packed, _START_SECONDS)
            outcome: Outcome = self._processes[number].ask(task, task.seconds + _GRACE_SECONDS)
        except TimeoutError:
            return Outcome(stopped=True)
        except EOFError:
            crash = f"its process crashed, or was killed for lack of memory. {task.remedy}"
            return Outcome(faults={task.check: crash})
        return outcome

    def _start(self, number: int) -> bool:
        if absent := number not in self._processes or self._processes[number].ended:
            self._processes[number] = _Process(number)
        return absent

    def _load_everywhere(self) -> _NotLoaded | None:
        for number in range(len(_ZONES)):
            self._start(number)
        try:
            answers = (one.ask(self.packed, _START_SECONDS) for one in self._processes.values())
            return next(filter(None, answers), None)
        except (TimeoutError, EOFError):
            raise NotPortableError("the process ended before it had loaded the method") from None

    def __exit__(self, *_: object) -> None:
        for process in self._processes.values():
            process.close()


def _pack(method: Method, by_value: Sequence[str]) -> bytes:
    known = cloudpickle.list_registry_pickle_by_value()
    modules = [sys.modules[name] for name in by_value if name not in known]
    try:
        for module in modules:
            cloudpickle.register_pickle_by_value(module)
        return bytes(cloudpickle.dumps(method))
    except Exception as error:
        raise NotPortableError(f"{type(error).__name__}: {error}") from None
    finally:
        for module in modules:
            with suppress(ValueError):
                cloudpickle.unregister_pickle_by_value(module)


def _write(stream: IO[bytes], message: Any) -> None:
    stream.write(pickle.dumps(message))
    stream.flush()


def serve() -> None:
    """The life of a new process. It ends when its parent does, as its input then closes."""
    questions, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    ahead, now, now_ns = pickle.load(questions), time.time, time.time_ns
    time.time, time.time_ns = lambda: now() + ahead, lambda: now_ns() + ahead * 10**9
    signal.signal(signal.SIGINT, signal.default_int_handler)
    while True:
        message = pickle.load(questions)
        if isinstance(message, bytes):
            try:
                method, answer = pickle.loads(message), None
            except Exception as error:
                module = error.name if isinstance(error, ModuleNotFoundError) else None
                answer = _NotLoaded(f"{type(error).__name__}: {error}", module)
            _write(answers, answer)
        else:
            _write(answers, _within_time(method, message))


def _within_time(method: Method, task: Task) -> Outcome:
    timer = threading.Timer(task.seconds, _thread.interrupt_main)
    try:
        try:
            timer.start()
            outcome = attempt(method, task.case, task.check, task.remedy)
        finally:
            timer.cancel()
            timer.join()
    except KeyboardInterrupt:
        return Outcome(stopped=True)
    return outcome if task.wants_result else replace(outcome, result=None)
