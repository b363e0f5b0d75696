"""The one way in which the platform calls a plugin's code."""

import sys
import threading
import traceback
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, redirect_stdout

from gaugebook.errors import GaugebookError, InputError


class PluginError(GaugebookError):
    """A plugin's code raised what it should not, or tried to end the process."""

    def __init__(self, caller: str, error: BaseException) -> None:
        self.error = error
        self.reason = f"{type(error).__name__}: {error}"
        self.finding = f"{caller} failed ({self.reason})"
        super().__init__(f"{self.finding}. Report this to the author of its plugin.")

    @property
    def traceback(self) -> str:
        # The first two frames are the guard's and its caller's.
        frames = self.error.__traceback__
        for _ in range(2):
            frames = frames and (frames.tb_next or frames)
        return "".join(traceback.format_exception(type(self.error), self.error, frames))


class _PrintsToStderr:
    """Keeps what plugins print out of the caller's own output, for as long as any thread needs."""

    def __init__(self) -> None:
        self._lock, self._calls, self._stack = threading.Lock(), 0, ExitStack()

    def __enter__(self) -> None:
        with self._lock:
            self._calls += 1
            if self._calls == 1:
                self._stack.enter_context(redirect_stdout(sys.stderr))

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._calls -= 1
            if not self._calls:
                self._stack.close()


_PRINTS_TO_STDERR = _PrintsToStderr()


@contextmanager
def guarded(caller: str, *, may_refuse: bool = True) -> Iterator[None]:
    """Run a plugin's code, which ``caller`` names, as in ``The grdc reader``.

    An `InputError` is its refusal, and passes if it ``may_refuse``. All else is a `PluginError`.
    """
    try:
        with _PRINTS_TO_STDERR:
            yield
    except (Exception, SystemExit) as error:
        if may_refuse and isinstance(error, InputError):
            raise
        raise PluginError(caller, error) from error
