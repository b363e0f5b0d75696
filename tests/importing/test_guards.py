import pytest

from gaugebook import InputError


def table(path, years, value):
    path.write_text("year,flow\n" + "".join(f"{year},{value + year % 7}\n" for year in years))
    return path


def test_another_rivers_values_do_not_overwrite_a_record(archive, tmp_path):
    other = table(tmp_path / "other.csv", range(1906, 2021), 15_000_000)
    with pytest.raises(InputError, match=r"65 of the 100 values of nile/flow .* --overwrite"):
        archive.import_file(other, station="nile")
    assert archive.series.version("nile").number == 1
    (joined,) = archive.import_file(other, station="nile", overwrite=True)
    assert (joined.version.first, joined.version.last) == ("1871", "2020")


@pytest.mark.parametrize(("years", "value"), [(range(1871, 1971), 900), (range(1900, 1904), 9)])
def test_a_revision_of_like_size_or_of_a_few_values_goes_in(archive, tmp_path, years, value):
    (found,) = archive.import_file(table(tmp_path / "new.csv", years, value), station="nile")
    assert found.status == "revised"


@pytest.mark.parametrize(
    ("old", "new"), [("07", "7"), ("7", "007"), ("McKay", "mckay"), ("Ålv", "ålv")]
)
def test_an_id_that_differs_by_case_or_zeros_is_named(archive, old, new):
    assert archive.series.add(old, [1, 2], start=2001).warnings == []
    (warning,) = archive.series.add(new, [1, 2], start=2001).warnings
    assert f"also has {old}." in warning
    assert archive.series.add(new, [3], start=2003).warnings == []
