"""The application: each page with its twin, the downloads, and the shared files."""

from collections.abc import Callable, Iterable
from functools import cache
from importlib.metadata import version
from typing import Annotated, Any, Literal

from fastapi import Depends, FastAPI, Query, Request, Response
from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException
from starlette.middleware.gzip import GZipMiddleware
from starlette.types import ASGIApp

from gaugebook.archive.browser import SITE_ASSETS, Browser, Download, View, site_asset
from gaugebook.errors import GaugebookError
from gaugebook.web import answers, routes
from gaugebook.web.guard import Guard
from gaugebook.web.shapes import SHAPES

_ABOUT = (
    "A read-only view of one archive. Each page has a twin under /api, with the keys that the "
    "command line's --json prints. A list is an array, cut by limit and offset; the Link header "
    "leads to the rest. In a path, write / as ~2F and ~ as ~7E."
)
_ERROR = {"type": "object", "properties": {"error": {"type": "string"}}}
_REFUSALS: dict[int | str, dict[str, Any]] = {
    "4XX": {"description": "The cause", "content": {"application/json": {"schema": _ERROR}}}
}
_Format = Annotated[Literal["json", "csv"], Query(description="csv gives the page's table.")]


def create_app(browser: Browser, hosts: Iterable[str] = ()) -> ASGIApp:
    # FastAPI's own pages of documentation would load their scripts from another host.
    app = FastAPI(
        title="gaugebook",
        version=version("gaugebook"),
        description=_ABOUT,
        docs_url=None,
        redoc_url=None,
        redirect_slashes=False,
        responses=_REFUSALS,
    )
    app.state.browser = browser
    for kind in (GaugebookError, RequestValidationError, HTTPException, Exception):
        app.add_exception_handler(kind, answers.as_error)
    for name in SITE_ASSETS:
        _add_asset(app, name)
    for path, download in routes.DOWNLOADS.items():
        _add_download(app, path, download)
    for path, figure in routes.PHONE_FIGURES.items():
        app.get(path, include_in_schema=False)(figure)
    _twin(app, "/api/series/{station}/{series}/values", routes.values, csv=True)(routes.values)
    for route in routes.VIEWS:
        _add_view(app, route)
    return Guard(GZipMiddleware(app, compresslevel=1), hosts)


def _add_asset(app: FastAPI, name: str) -> None:
    kind = "text/css" if name.endswith(".css") else "text/javascript"

    @app.get(f"/{name}", include_in_schema=False)
    async def asset() -> Response:
        return Response(site_asset(name), media_type=kind)


def _add_download(app: FastAPI, path: str, find: Callable[..., Download]) -> None:
    name = find.__name__
    file_itself = {"description": "The file.", "content": {"application/octet-stream": {}}}

    @app.get(
        path,
        name=name,
        operation_id=name,
        description=find.__doc__,
        response_class=Response,
        responses={200: file_itself},
    )
    def download(file: Annotated[Download, Depends(find)]) -> Response:
        return answers.as_download(file)


def _add_view(app: FastAPI, route: routes.Route) -> None:
    build = Depends(route.build)

    def page(request: Request, view: Annotated[View, build]) -> Response:
        return answers.as_page(request, view)

    def data(request: Request, view: Annotated[View, build]) -> Response:
        return answers.as_json(request, view)

    def data_or_table(
        request: Request, view: Annotated[View, build], format: _Format = "json"
    ) -> Response:
        return (answers.as_csv if format == "csv" else answers.as_json)(request, view)

    if route.page:
        app.get(route.path, include_in_schema=False)(page)
    twin = f"/api{'/overview' if route.path == '/' else route.path}"
    _twin(app, twin, route.build, csv=route.csv)(data_or_table if route.csv else data)


def _twin(
    app: FastAPI, path: str, build: Callable[..., object], *, csv: bool
) -> Callable[..., Any]:
    name = build.__name__
    content: dict[str, Any] = {"application/json": {"schema": SHAPES[name]}}
    if csv:
        content["text/csv"] = {}

    @cache
    def known() -> list[str]:
        described = app.openapi()["paths"][path.replace(":path", "")]["get"]
        return [one["name"] for one in described.get("parameters", ()) if one["in"] == "query"]

    async def refuse_unknown(request: Request) -> None:
        """A script with a misspelt filter would take the whole list for the filtered one."""
        if unknown := [given for given in request.query_params if given not in known()]:
            taken = ", ".join(known()) or "none"
            raise HTTPException(
                400, f"There is no parameter {unknown[0]!r} here. It takes {taken}."
            )

    return app.get(
        path,
        name=name,
        operation_id=name,
        description=build.__doc__,
        dependencies=[Depends(refuse_unknown)],
        responses={200: {"description": "Later releases may add keys.", "content": content}},
    )
