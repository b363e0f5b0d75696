"""Requests to one agency's web service: patient, polite, and never to another host."""

import logging
import os
import ssl
import time
from collections.abc import Mapping
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from functools import cache
from importlib.metadata import version

import httpx

from gaugebook.errors import InputError
from gaugebook.plugin.service import Reply, Service

TRIES = 5
LONGEST_WAIT = 300
SILENT_SECONDS = 60
REPLY_SECONDS = 900
MOST_BYTES = 256 * 2**20
_MOST_FAILURES = 3
"""After so many in a row the service is taken to be down, and a nightly job ends in minutes."""
_MOST_REDIRECTS = 5
_LOOPBACK = ("localhost", "127.0.0.1", "::1")
_log = logging.getLogger("gaugebook")


class _PassingError(Exception):
    """A fault that may be gone at the next try."""

    def __init__(self, reason: str, wait: float = 0) -> None:
        self.reason, self.wait = reason, wait


class Client:
    def __init__(self, service: Service) -> None:
        self._service = service
        self._variable = f"GAUGEBOOK_{service.name.upper().replace('-', '_')}_URL"
        root = self._checked_root(os.environ.get(self._variable) or service.root)
        self._root = root.copy_with(userinfo=b"")
        self._key = os.environ.get(service.key_variable or "", "").strip()
        headers = {"User-Agent": f"gaugebook/{version('gaugebook')}"}
        headers["Accept"] = "application/json, */*;q=0.5"
        if self._key:
            self._check_key()
            headers[service.key_header] = self._key
        try:
            self._http = httpx.Client(
                headers=headers,
                timeout=SILENT_SECONDS,
                verify=_certificates(os.environ.get("SSL_CERT_FILE")),
                auth=(root.username, root.password) if root.userinfo else None,
            )
        except (ValueError, ImportError, OSError, httpx.InvalidURL) as error:
            # Its text may hold the proxy's password.
            raise InputError(
                f"The proxy or certificate settings cannot be used ({type(error).__name__}). Check "
                "HTTPS_PROXY, ALL_PROXY and SSL_CERT_FILE."
            ) from None
        self._not_before, self._failures = 0.0, 0

    def close(self) -> None:
        self._http.close()

    def get(self, path: str, query: Mapping[str, str | int]) -> Reply:
        name = self._service.name
        if self._failures >= _MOST_FAILURES:
            raise InputError(f"Not asked, since {name} has stopped answering. Try again later.")
        address = httpx.URL(f"{str(self._root).rstrip('/')}/{path.lstrip('/')}", params=query)
        for tried in range(1, TRIES + 1):
            try:
                reply = self._follow(address)
            except _PassingError as fault:
                reason, wait = fault.reason, max(fault.wait, 2.0**tried / 4)
            else:
                self._failures = 0
                return reply
            if wait > LONGEST_WAIT:
                self._failures = _MOST_FAILURES
                raise InputError(
                    f"{name} asks for a wait of {wait / 60:,.0f} minutes ({reason}). Try again "
                    f"then.{self._key_advice()}"
                )
            self._not_before = time.monotonic() + wait
            if wait >= 10:
                _log.warning("%s asks for a wait of %.0f s.", name, wait)
        self._failures += 1
        raise InputError(
            f"{address} failed {TRIES} times ({reason}). Check the network and HTTPS_PROXY, or try "
            "again later."
        )

    def _follow(self, address: httpx.URL) -> Reply:
        for _ in range(_MOST_REDIRECTS):
            response, body = self._ask(address)
            if response.next_request is None:
                self._check_status(address, response, body)
                return Reply(self._without_key(str(address).encode()).decode(), body)
            address = response.next_request.url
            if (address.scheme, address.netloc) != (self._root.scheme, self._root.netloc):
                raise InputError(
                    f"{self._service.name} sends the request on to another host, which is not "
                    f"followed. If the service has moved, set {self._variable}."
                )
        raise InputError(f"{self._service.name} redirects without end. Check {self._variable}.")

    def _ask(self, address: httpx.URL) -> tuple[httpx.Response, bytes]:
        time.sleep(max(0.0, self._not_before - time.monotonic()))
        started = time.monotonic()
        self._not_before, body = started + self._service.pause, bytearray()
        try:
            with self._http.stream("GET", address) as response:
                for block in response.iter_bytes():
                    body += block
                    if len(body) > MOST_BYTES:
                        raise InputError(
                            f"The reply is over the limit of {MOST_BYTES >> 20} MiB, which no "
                            f"station's record is. Check {self._variable}."
                        )
                    if time.monotonic() - started > REPLY_SECONDS:
                        raise _PassingError("the reply was too slow")
        except httpx.RequestError as error:
            said = self._without_key(str(error).encode()).decode()
            raise _PassingError(f"{type(error).__name__}: {said}") from None
        return response, self._without_key(bytes(body))

    def _check_status(self, address: httpx.URL, response: httpx.Response, body: bytes) -> None:
        status = response.status_code
        if response.is_success:
            return
        said = " ".join(body[:1000].decode(errors="replace").split())[:200]
        reason = f"status {status}: {said}" if said and said[0] != "<" else f"status {status}"
        if status in (408, 429) or status >= 500:
            raise _PassingError(reason, _seconds(response.headers.get("Retry-After", "")))
        remedy = f"Check the station's code, and {self._variable} if it is set."
        if status in (401, 403) and self._service.key_variable:
            remedy = f"Check the key in {self._service.key_variable}."
        shown = self._without_key(str(address).encode()).decode()
        raise InputError(f"{shown} was refused ({reason}). {remedy}")

    def _without_key(self, text: bytes) -> bytes:
        """A service may repeat the key in a link or an error."""
        return text.replace(self._key.encode(), b"KEY") if self._key else text

    def _key_advice(self) -> str:
        variable = self._service.key_variable
        return f" A key in {variable} may allow more." if variable and not self._key else ""

    def _checked_root(self, text: str) -> httpx.URL:
        try:
            root = httpx.URL(text.strip())
        except httpx.InvalidURL:
            root = httpx.URL()
        if root.scheme not in ("http", "https") or not root.host or root.query or root.fragment:
            raise InputError(
                f"{self._variable} is not a web address without a query. Write it like "
                f"{self._service.root}."
            )
        return root

    def _check_key(self) -> None:
        key, variable = self._key, self._service.key_variable
        # A very short one could not be struck out of a reply without harm to the values.
        if len(key) < 6 or key.isdigit() or not (key.isascii() and key.isprintable()):
            raise InputError(f"{variable} does not look like an API key. Correct it, or unset it.")
        if self._root.scheme == "http" and self._root.host not in _LOOPBACK:
            raise InputError(
                f"The key would cross the network unencrypted. Use https in {self._variable}, or "
                f"unset {variable}."
            )


@cache
def _certificates(_file: str | None) -> ssl.SSLContext:
    """Loading them takes longer than a small request."""
    return httpx.create_ssl_context()


def _seconds(retry_after: str) -> float:
    """The header holds a number of seconds, or a date."""
    if retry_after.strip().isdecimal():
        return float(retry_after)
    try:
        until = parsedate_to_datetime(retry_after)
    except (ValueError, OverflowError):
        return 0
    return (until.replace(tzinfo=until.tzinfo or UTC) - datetime.now(UTC)).total_seconds()
