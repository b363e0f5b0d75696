"""A view as a page, as JSON or as CSV; a file as a download; and what went wrong."""

import re
from itertools import chain
from urllib.parse import quote

from fastapi import Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.responses import HTMLResponse, StreamingResponse
from starlette.exceptions import HTTPException

from gaugebook.archive.browser import Addresses, Browser, Download, View
from gaugebook.display.strict_json import strict_json
from gaugebook.errors import DamageError, GaugebookError, InputError

MOST_CSV_ROWS = 10_000
_TITLES = {400: "That cannot be shown", 404: "Not found", 503: "The archive cannot be read"}


def browser_of(request: Request) -> Browser:
    browser: Browser = request.app.state.browser
    return browser


def addresses(request: Request) -> Addresses:
    # Relative links must count the slashes that the browser sees, not those that it has encoded.
    raw = request.scope.get("raw_path") or quote(request.scope["path"]).encode()
    path = quote(raw.partition(b"?")[0], safe="/%@~")[1:]
    return Addresses(path, request.query_params.multi_items())


def as_page(request: Request, view: View) -> Response:
    return HTMLResponse(browser_of(request).html(view, addresses(request)))


def as_json(request: Request, view: View) -> Response:
    return Response(strict_json(view.data()), 200, _paging(request, view), "application/json")


def as_csv(request: Request, view: View) -> Response:
    if view.rows is not None and view.rows.more and "limit" not in request.query_params:
        raise HTTPException(
            400,
            f"A download holds at most {MOST_CSV_ROWS:,} rows, and there are more. Narrow the "
            "list, or take it in parts with limit and offset.",
        )
    words = [*request.scope["path"].split("/")[2:], request.query_params.get("name")]
    text = view.csv()
    # Without the mark, Excel reads the file in the computer's own code page.
    data = text.encode("ascii" if text.isascii() else "utf-8-sig", errors="replace")
    answer = as_download(Download(f"{'-'.join(filter(None, words))}.csv", [data]), "text/csv")
    answer.headers.update(_paging(request, view))
    return answer


def _paging(request: Request, view: View) -> dict[str, str]:
    headers: dict[str, str] = {}
    if (rows := view.rows) is None:
        return headers
    if rows.total is not None:
        headers["X-Total-Count"] = str(rows.total)
    if rows.more:
        following = addresses(request).here(offset=rows.window.offset + (rows.window.limit or 0))
        headers["Link"] = f'<{following}>; rel="next"'
    return headers


def as_download(file: Download, kind: str = "application/octet-stream") -> Response:
    """Never shown in the browser, whatever it holds or is called."""
    name = re.sub(r"[^\w .@()+-]", "_", file.name).lstrip(". ")[-120:] or "file"
    plain = name.encode("ascii", "replace").decode().replace("?", "_")
    headers = {
        "Content-Disposition": f"attachment; filename=\"{plain}\"; filename*=UTF-8''{quote(name)}",
        "Content-Security-Policy": "default-src 'none'; sandbox",
    }
    # Damage in the first part is told as an error. Later damage breaks the download off.
    parts = iter(file.parts)
    return StreamingResponse(chain([next(parts, b"")], parts), 200, headers, kind)


def as_image(svg: str) -> Response:
    policy = "default-src 'none'; style-src 'unsafe-inline'; img-src data:; sandbox"
    return Response(svg, 200, {"Content-Security-Policy": policy}, "image/svg+xml")


def as_error(request: Request, error: Exception) -> Response:
    browser = browser_of(request)
    status, message = _explained(request, error)
    message = browser.without_location(message)
    if request.scope["path"].startswith("/api/"):
        return Response(strict_json({"error": message}), status, media_type="application/json")
    title = _TITLES.get(status, "Something is wrong")
    return HTMLResponse(
        browser.error_page(addresses(request), title=title, message=message), status
    )


def _explained(request: Request, error: Exception) -> tuple[int, str]:
    if isinstance(error, RequestValidationError):
        faults = [f"{fault['loc'][1]}: {fault['msg']}." for fault in error.errors()[:5]]
        return 400, f"{' '.join(faults)} Correct the address."
    if isinstance(error, HTTPException):
        unknown = error.status_code == 404
        return error.status_code, "There is no page at this address." if unknown else error.detail
    if isinstance(error, InputError):
        return 404 if request.path_params else 400, str(error)
    if isinstance(error, GaugebookError):
        return 500 if isinstance(error, DamageError) else 503, str(error)
    return 500, "This was not foreseen. The server's own output says more."
