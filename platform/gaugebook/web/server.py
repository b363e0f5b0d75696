"""Listening on a port."""

import ipaddress
import os
import socket
from collections.abc import Iterable
from contextlib import suppress
from typing import Self

from gaugebook.archive.archive import Archive
from gaugebook.archive.lists import as_list
from gaugebook.errors import InputError

_PATIENCE = 2.0


class Server:
    """Holds its port from the start, and answers once it is `run`.

    Parameters
    ----------
    archive
        It is only read.
    host, port
        Where to listen. Port 0 is any that is free, and ``url`` then says which.
    allow_hosts
        Other names under which readers may ask for it, as through a proxy.
    seal, signers
        As for ``archive.reports.site``.
    """

    def __init__(
        self,
        archive: Archive,
        host: str = "127.0.0.1",
        port: int = 8000,
        *,
        allow_hosts: str | Iterable[str] = (),
        seal: str | os.PathLike[str] | None = None,
        signers: str | os.PathLike[str] | None = None,
    ) -> None:
        try:
            import uvicorn

            from gaugebook.web.app import create_app
        except ModuleNotFoundError as error:
            raise InputError(
                f"The server needs {error.name}. Install gaugebook with its web extra, or run "
                "`pip install fastapi uvicorn`."
            ) from None
        from gaugebook.archive.browser import Browser
        from gaugebook.web.guard import checked_names

        names = checked_names(as_list(allow_hosts))
        self._browser = Browser(archive, seal, signers)
        self._browser.patience = _PATIENCE
        try:
            self._socket = _listen(host, port)
        except InputError:
            self._browser.close()
            raise
        address, port = self._socket.getsockname()[:2]
        bound = ipaddress.ip_address(address)
        self.warnings = [] if bound.is_loopback else [_no_logins(host)]
        shown = "localhost" if bound.is_unspecified else host
        self.url = f"http://{f'[{shown}]' if ':' in shown else shown}:{port}/"
        if bound.is_unspecified:
            names.append(socket.gethostname())
        config = uvicorn.Config(
            create_app(self._browser, [shown, *names]),
            lifespan="off",
            ws="none",
            log_config=None,
            access_log=False,
            server_header=False,
            proxy_headers=False,
            timeout_graceful_shutdown=5,
        )
        self._server = uvicorn.Server(config)

    def run(self) -> None:
        """Answer until Ctrl-C, or until another thread calls `stop`."""
        self._browser.prepare()
        with suppress(KeyboardInterrupt):
            self._server.run([self._socket])

    def stop(self) -> None:
        self._server.should_exit = True

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._socket.close()
        self._browser.close()


def _no_logins(host: str) -> str:
    return (
        f"The server has no logins and no encryption: whoever can reach {host} can read the whole "
        "archive, attachments and code too. To limit that, listen on 127.0.0.1 behind a reverse "
        "proxy that asks for a login."
    )


def _listen(host: str, port: int) -> socket.socket:
    if not 0 <= port <= 65535:
        raise InputError(f"There is no port {port}. Use 1 to 65535, or 0 for any that is free.")
    if not host.strip():
        raise InputError("--host is empty. Give an address, such as 127.0.0.1.")
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        return socket.create_server((host, port), family=family)
    except (OSError, TypeError, UnicodeError) as error:
        reason = str(getattr(error, "strerror", None) or error).partition(" (while")[0]
        raise InputError(
            f"The server cannot listen on {host}, port {port} ({reason}). Use another --port or "
            "--host."
        ) from None
