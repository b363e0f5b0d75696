"""A reader of the server, in this process."""

import asyncio
import csv
import io
import json
from urllib.parse import urldefrag, urljoin

import httpx

from gaugebook import Archive
from gaugebook.archive.browser import Browser
from gaugebook.web.app import create_app
from pages import Page

ROOT = "http://127.0.0.1:8000/"


class Reader:
    def __init__(self, archive, hosts=(), **options):
        self.browser = Browser(archive, **options)
        self._app = create_app(self.browser, hosts)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.browser.close()

    def get(self, address, status=200, method="GET", **options):
        async def ask():
            async with httpx.AsyncClient(transport=httpx.ASGITransport(self._app)) as client:
                return await client.request(method, urljoin(ROOT, address), **options)

        answer = asyncio.run(ask())
        assert answer.status_code == status, (address, answer.text[-1500:])
        return answer

    def page(self, address, status=200, **options):
        return Page(html=self.get(address, status, **options).text)

    def json(self, address, status=200, **options):
        def refuse(constant):
            raise AssertionError(f"{constant} is not strict JSON")

        return json.loads(self.get(address, status, **options).text, parse_constant=refuse)

    def rows(self, address):
        return list(csv.DictReader(io.StringIO(self.get(address).content.decode("utf-8-sig"))))

    def crawl(self, start="/"):
        """Every answer that links lead to, but for other orders of a list and other kept files."""
        waiting, found = [urljoin(ROOT, start)], {}
        for address in waiting:
            found[address] = answer = self.get(address)
            if answer.headers["content-type"].startswith("text/html"):
                for _, given in Page(html=answer.text).elements:
                    link = given.get("href") or given.get("src") or "data:"
                    link = urldefrag(urljoin(address, link)).url
                    skipped = link.startswith("data:") or "sort=" in link or "file=" in link
                    if not skipped and link not in waiting:
                        assert link.startswith(ROOT)
                        waiting.append(link)
        return found


def read_everything(location):
    with Archive(location) as archive, Reader(archive) as reader:
        assert f"{ROOT}ledger/check" in reader.crawl()
        assert reader.json("/api/ledger/check")["ok"]
