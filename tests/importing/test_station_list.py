"""Lists of stations, as people save them."""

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
    done = cli("station", "import", "list.xlsx", "--tag-column", "class", "--json").json
    assert [one["status"] for one in done] == ["changed", "new"]
    assert archive.stations.list() == [
        Station("12", river="Po"),
        Station("nile", "Aswan", "Nile", tags=("Ref", "long")),
    ]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("id,area\na,5", "--area-unit"),
        ('id,area_km2\na,"1,331"', "two ways"),
        ("id;lat;area_km2\na;50,937;144.232", "two ways"),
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
