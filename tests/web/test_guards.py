"""What the server refuses, and what it keeps harmless."""

import shutil
import socket
import sys
import threading
from functools import partial
from pathlib import Path
from urllib.parse import urljoin

import pytest

from gaugebook import Archive, Series
from gaugebook.errors import ArchiveError
from gaugebook.web import Server
from pages import Page
from store import processes
from store.every_kind import all_rows
from web.reader import ROOT, Reader, read_everything

sqlite_only = pytest.mark.parametrize("location", ["sqlite"], indirect=True)
MARKUP = "=<b>x</b><script>alert(1)</script>\"' onload='x"


@sqlite_only
def test_only_its_own_names_are_answered_and_only_to_read(archive):
    with Reader(archive, ["rivers.example.org"]) as reader:
        for host in ("localhost:8000", "127.0.0.1", "[::1]:80", "Rivers.Example.org"):
            reader.get("/api/stations", headers={"Host": host})
        for host in ("other.example", "localhost.example", "192.0.2.1", "a@localhost", ""):
            for address in ("/", "/api/stations", "/openapi.json", "/site.js"):
                assert "--allow-host" in reader.get(address, 400, headers={"Host": host}).text
        reader.get("/", method="HEAD")
        for method in ("POST", "PUT", "DELETE"):
            reader.get("/api/runs", 405, method)
        for address in ("/docs", "/redoc"):
            reader.get(address, 404)
        with (
            pytest.raises(ArchiveError, match="only to be read"),
            reader.browser.workspace.writing(),
        ):
            pass


@sqlite_only
def test_users_text_stays_text_and_files_are_only_downloads(location, tmp_path, undrawn):
    attached = tmp_path / "é 'page'.html"
    attached.write_text(MARKUP, encoding="utf-8")
    with Archive(location, user=MARKUP) as archive:
        flagged = Series.of("year", [2001, 2002, 2003], [1, 3, 2], [MARKUP, "", ""], unit=MARKUP)
        archive.series.add(MARKUP, flagged, name="flow", note=MARKUP)
        archive.stations.edit(MARKUP, name=MARKUP, tags=[MARKUP], latitude=1, longitude=1)
        archive.studies.new(MARKUP, MARKUP)
        archive.studies.attach(MARKUP, attached, MARKUP)
        run = archive.run("record-quality", MARKUP, note=MARKUP, study=MARKUP)
        archive.runs.attach(run, attached, MARKUP)
        archive.runs.retract(run, MARKUP)
        archive.forecasts.add(MARKUP, 2004, 2, source=MARKUP, issued=2003)
        with Reader(archive) as reader:
            found = reader.crawl()
            for address in ("/search", "/runs", "/stations"):
                found[address] = reader.get(address, params={"q": MARKUP})
            found["error"] = reader.get("/runs", 400, params={"where": MARKUP})
            (row,) = reader.rows("/api/stations?format=csv")
    assert row["id"] == row["name"] == row["tags"] == f"'{MARKUP}"
    files = [answer for address, answer in found.items() if "/files/" in address]
    assert [answer.text for answer in files] == [MARKUP] * 2
    for answer in files:
        assert answer.headers["content-type"] == "application/octet-stream"
        assert answer.headers["content-disposition"].startswith("attachment;")
        assert answer.headers["x-content-type-options"] == "nosniff"
    for address, answer in found.items():
        if answer.headers["content-type"].startswith("text/html"):
            page = Page(html=answer.text)
            assert [list(one) for one in page.all("script")] == [["defer", "src"]], address
            assert not any("onload" in given for _, given in page.elements), address
            assert "<b>x" not in answer.text
        elif answer.headers["content-type"].startswith("text/csv"):
            assert not any(f"{before}=<b>" in answer.text for before in (",", "\n", ',"', '\n"'))


def test_lists_come_in_pages_and_a_download_is_never_cut_short(archive, reader, monkeypatch):
    ids = [archive.run("rescaled-range", "nile").id for _ in range(5)][::-1]
    for query in ("", "&q=nile"):
        address, seen = f"{ROOT}api/runs?limit=2{query}", []
        while address:
            answer = reader.get(address)
            seen.append([run["id"] for run in answer.json()])
            address = answer.links and urljoin(address, answer.links["next"]["url"])
        assert seen == [ids[:2], ids[2:4], ids[4:]]
    assert "Runs 3 to 4" in reader.page("/runs?limit=2&offset=2").text
    assert [row["id"] for row in reader.rows("/api/runs?format=csv")] == ids
    monkeypatch.setattr("gaugebook.web.routes.MOST_CSV_ROWS", 4)
    assert "Narrow the list" in reader.json("/api/runs?format=csv", 400)["error"]
    assert len(reader.rows("/api/runs?format=csv&limit=3&offset=3")) == 2


def test_a_bad_address_gets_a_reason(archive, reader):
    run = archive.run("rescaled-range", "nile")
    for address, (status, words) in {
        "runs?limit=1001": (400, "1000"),
        "runs?limit=0": (400, "limit"),
        "ledger?offset=99999999999999999999": (400, "offset"),
        f"search?q={'a' * 201}": (400, "200"),
        "runs?status=old": (400, "stale"),
        "runs?since=yesterday": (400, "yesterday"),
        "runs?sort=%00": (400, "cannot hold"),
        "runs?where=nonsense": (400, "not a condition"),
        "runs?station=nil": (400, "Did you mean nile?"),
        "runs?tag=%00": (400, "tag"),
        "stations?sort=height": (400, "area"),
        "stations?finding=trend": (400, "No run of trend"),
        "ledger?kind=runs": (400, "Did you mean run?"),
        f"compare?run={run.id}": (400, "Two runs"),
        "runs/beef0": (404, "no run"),
        "stations/%00": (404, "cannot hold"),
        "series/nile/flow@2": (404, "no version 2"),
        "studies/dam": (404, "no study"),
        f"forecasts/{run.id}": (404, "no forecast"),
        f"runs/{run.id}/code?file=nothing.py": (404, "keeps no file"),
        "nothing": (404, "no page"),
    }.items():
        assert words in reader.json(f"/api/{address}", status)["error"], address
        assert words in reader.page(f"/{address}", status).text, address
    # A file is reached through its owner, and never by its digest alone.
    reader.get(f"/runs/{run.id}/files/{archive.series.version('nile').source.digest}", 404)


@processes.posix_only
@sqlite_only
def test_a_read_only_file_in_a_read_only_folder_is_enough(archive, location, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    archive.studies.new("dam")
    Path("vault").mkdir()
    copy = Path(shutil.copy(location, "vault"))
    copy.chmod(0o444)
    copy.parent.chmod(0o555)
    hazards = [processes.obey_permissions, partial(read_everything, str(copy))]
    processes.Child(copy, ["runs", "list"], hazards=hazards).wait()
    assert list(copy.parent.iterdir()) == [copy]
    assert copy.read_bytes() == Path(location).read_bytes()


@pytest.mark.parametrize("location", ["postgres"], indirect=True)
def test_the_auditors_role_is_enough(archive, location, login, undrawn):
    archive.run("rescaled-range", "nile")
    before = all_rows(location)
    read_everything(login("auditor"))
    assert all_rows(location) == before


@sqlite_only
def test_readers_of_a_file_never_overlap_so_a_writer_finds_a_gap(reader):
    entered = threading.Event()

    def read():
        with reader.browser.reading():
            entered.set()

    with reader.browser.reading():
        (other := threading.Thread(target=read)).start()
        assert not entered.wait(0.2)
    other.join()
    assert entered.is_set()


@sqlite_only
def test_the_command_says_where_it_listens_and_warns_if_others_can_read(archive, cli, monkeypatch):
    monkeypatch.setattr(Server, "run", lambda _: None)
    (told,) = cli("serve", "--port", "0", "--json").json
    assert (told["url"].startswith("http://127.0.0.1:"), told["warnings"]) == (True, [])
    # Bound, but never listening, so that nothing is opened to the network.
    monkeypatch.setattr(socket.socket, "listen", lambda *_: None)
    assert "no logins" in cli("serve", "--port", "0", "--host", "0.0.0.0").err


@sqlite_only
def test_the_command_refuses_what_it_cannot_serve(archive, cli, monkeypatch):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert "another --port" in cli("serve", "--port", taken.getsockname()[1], status=2).err
    assert "no port 70000" in cli("serve", "--port", "70000", status=2).err
    assert "not the name of a host" in cli("serve", "--allow-host", "*", status=2).err
    assert "cannot be read" in cli("serve", "--seal", "absent.txt", status=2).err
    assert "no archive" in cli("serve", db="absent.db", status=2).err
    assert not Path("absent.db").exists()
    monkeypatch.setitem(sys.modules, "uvicorn", None)
    assert "web extra" in cli("serve", status=2).err
