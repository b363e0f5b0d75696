"""What holds for every request: whose it may be, and what its answer may do in a browser."""

import ipaddress
import re
from collections.abc import Iterable

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from gaugebook.errors import InputError

_HEADERS = {
    "Content-Security-Policy": "default-src 'none'; img-src 'self' data:; style-src 'self'; "
    "script-src 'self'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "no-referrer",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Cache-Control": "no-cache",
}
_HOST = re.compile(r"(?:\[([0-9a-f:.]+)\]|([a-z0-9_.-]+))(?::[0-9]{1,5})?")


def _name_in(host: str) -> str | None:
    found = _HOST.fullmatch(host.lower())
    return found and (found[1] or found[2])


def checked_names(hosts: Iterable[str]) -> list[str]:
    names = []
    for host in hosts:
        if (name := _name_in(host)) is None:
            raise InputError(
                f"{host!r} is not the name of a host. Give one such as rivers.example.org, in "
                "ASCII, with no https:// and no *."
            )
        names.append(name)
    return names


class Guard:
    """A foreign ``Host`` is refused, since another site can point its own name at this machine."""

    def __init__(self, app: ASGIApp, hosts: Iterable[str]) -> None:
        self._app = app
        self._hosts = {"localhost", "127.0.0.1", "::1", *(host.lower() for host in hosts)}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self._app(scope, receive, send)
            return

        async def send_guarded(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                for name, value in _HEADERS.items():
                    headers.setdefault(name, value)
            await send(message)

        app = self._app
        if not self._is_ours(scope):
            words = "This server does not go by that name. Its keeper can add it with --allow-host."
            app = PlainTextResponse(words, 400)
        elif scope["method"] not in ("GET", "HEAD"):
            words = "The archive can only be read here."
            app = PlainTextResponse(words, 405, {"Allow": "GET, HEAD"})
        # The server leaves out the body of the answer to a HEAD.
        await app({**scope, "method": "GET"}, receive, send_guarded)

    def _is_ours(self, scope: Scope) -> bool:
        given = Headers(scope=scope).getlist("host")
        name = _name_in(given[0]) if len(given) == 1 else None
        try:
            # On every interface, that is whichever of its addresses the request came to.
            own = ipaddress.ip_address(name or "") == ipaddress.ip_address(scope["server"][0])
        except (ValueError, TypeError):
            own = False
        return own or name in self._hosts
