"""Lists of stations, as people save them."""

import os
import shlex

import openpyxl
import pytest

from gaugebook import InputError, Station
from rivers import reference_path
from store.every_kind import all_rows

pytestmark = pytest.mark.parametrize("location", ["sqlite"], indirect=True)
LISTS = {
    "plain": 'station,name,lat,lon,area_km2\n007,"Mühle, Ost",-33.5,-70.25,259\n'.encode(),
    "semicolons": (
        "Pegel im Amt\r\n\r\nPegelnummer;Pegel;Breite;Länge;Einzugsgebiet [km²]\r\n"
        "007;Mühle, Ost;-33,5;-70,25;259,0\r\n"
    ).encode("cp1252"),
    "degrees and minutes": (
        "Gauge ID\tGauge name\tLatitude\tLongitude\tArea (ha)\n"
        "007\tMühle, Ost\t33°30'S\t70° 15′ 0″ W\t25900\n"
    ).encode("utf-16"),
    "hemispheres in the headings": (
        'id,name,Latitude (S),lon_deg_W,area_km2\n007,"Mühle, Ost",33.5,-70.25,259\n'.encode()
    ),
    "square miles": (
        "# site_no -- the number\nagency_cd\tsite_no\tstation_nm\tdec_lat_va\tdec_long_va\t"
        "drain_area_va\n5s\t15s\t50s\t16s\t16s\t8s\nUSGS\t007\tMühle, Ost\t-33.5\t-70.25\t100\n"
    ).encode(),
}


@pytest.fixture
def load(archive, tmp_path):
    def do(content, **options):
        (tmp_path / "list.txt").write_bytes(content)
        return archive.stations.import_file(tmp_path / "list.txt", **options)

    return do


@pytest.mark.parametrize("kind", LISTS)
def test_each_kind_gives_the_same_station(archive, load, kind):
    load(LISTS[kind])
    found = archive.stations.get("007")
    assert (found.name, found.latitude, found.longitude) == ("Mühle, Ost", -33.5, -70.25)
    assert found.area_km2 == pytest.approx(259, abs=0.002)


def test_a_workbook_adds_to_what_is_known(archive, cli):
    archive.stations.edit("nile", river="Nile", name="Assuan", add_tags="long")
    book = openpyxl.Workbook()
    for row in (["id", "name", "river", "class"], ["nile", "Aswan", None, "Ref"], [12, None, "Po"]):
        book.active.append(row)
    book.save("list.xlsx")
    done = cli("station", "import", "list.xlsx", "--tag-column", "class", "--json")
    assert [one["status"] for one in done.json] == ["changed", "new"]
    assert done.err.count("Ids such as 12 are read as the cells hold them") == 1
    assert archive.stations.list() == [
        Station("12", river="Po"),
        Station("nile", "Aswan", "Nile", tags=("Ref", "long")),
    ]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("id,area\na,5", "--area-unit"),
        ('id,area_km2\na,"1,331"', "two ways"),
        ("id;lat;area_km2\na;50.937;144.232", "two ways"),
        ("id,lat\na,1\nb,91", "line 3: The latitude of b"),
        ("id,name\na,x\na,y", "two different rows"),
        ("id,name\na,x\nNile,y", "is nearly nile"),
        ("id,name,river\na,x,y\nb,x,y\nc,x,y\nd,Mercer, Maine,y", "more cells"),
        ("year,flow\n2001,3", "no row of headings"),
    ],
)
def test_a_doubtful_list_records_nothing(archive, load, location, text, message):
    before = all_rows(location)
    with pytest.raises(InputError, match=message):
        load(text.encode())
    assert all_rows(location) == before


def test_a_real_list(archive):
    done = archive.stations.import_file(reference_path("network/mopex-stations.csv"))
    assert len(done.stations) == 183
    assert archive.stations.get("01048000").area_km2 == 1331.3


@pytest.mark.parametrize(
    ("text", "decimal", "area"),
    [
        ("id;lat;area_km2\na;50,937;144.232", None, 144232),
        ("id;lat;area_km2\na;50,937;144,232", None, 144.232),
        ('id,lat,area_km2\na,36.86,"111,800"', None, 111800),
        ("id,area_km2\na,144.232", None, 144.232),
        ("id;area_km2\na;144.232", ",", 144232),
    ],
)
def test_a_mark_in_an_area_is_read_as_in_the_position(archive, load, text, decimal, area):
    load(text.encode(), decimal=decimal)
    assert archive.stations.get("a").area_km2 == area


@pytest.mark.parametrize(
    ("heading", "latitude"),
    [
        ("Lat (degrees)", 5),
        ("lats", 5),
        ("LAT_WGS84", 5),
        ("Latitude (°S)", -5),
        ("LatS", -5),
        ("Lat S, degrees", -5),
        ("latsouth", -5),
    ],
)
def test_only_a_hemisphere_turns_a_position(archive, load, heading, latitude):
    load(f"id,{heading}\na,5\nb,2 N".encode())
    assert [archive.stations.get(one).latitude for one in "ab"] == [latitude, 2]


def test_tags_come_from_every_column_named(archive, cli, tmp_path):
    (file := tmp_path / "list.csv").write_text("id,class,use\nnile,Ref,dam")
    done = cli("station", "import", file, "--tag-column", "class", "--tag-column", "use")
    assert (archive.stations.get("nile").tags, "Changed: nile" in done.err) == (
        ("Ref", "dam"),
        True,
    )


@pytest.mark.parametrize("wanted", ["nile", "Nile"])
def test_a_refused_rename_gives_the_commands_that_merge(archive, cli, wanted):
    unit = archive.series.version("nile").unit
    archive.series.add("nlie", [800], start=1971, unit=unit)
    archive.series.add("nlie", [810], start=1972, unit=unit)
    with pytest.raises(InputError, match="another station") as refusal:
        archive.stations.rename("nlie", wanted)
    for line in str(refusal.value).splitlines()[1:]:
        cli(*(word.strip('"') for word in shlex.split(line, posix=os.name != "nt")[1:]))
    assert list(archive.series.get("nile").values[-3:]) == [740, 800, 810]
    assert archive.stations.retired() == ["nlie"]
