"""What becomes of codes, thresholds, zeros and daily records, and of input that makes no sense."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from gaugebook.display.figures import render
from gaugebook.plugin import File, InputError, Selection, Series, select
from gaugebook.testing import assert_sound, sample_series
from gaugebook_methods.flow_statistics import FLOOD_FREQUENCY
from gaugebook_methods.numerics.frequency import expected_moments

YEARS = np.arange(1951, 1991)
FLOWS = np.random.default_rng(4).permutation(10 ** stats.norm(3, 0.2).ppf(np.arange(1, 41) / 41))
HEADINGS = "first_year,last_year,perception_low,perception_high\n"


def peaks(changes=None):
    """Forty dated peaks, with a flow and a code for each year in ``changes``."""
    rows = {year: (flow, "") for year, flow in zip(YEARS, FLOWS, strict=True)} | (changes or {})
    flows, codes = zip(*rows.values(), strict=True)
    dates = np.array(list(rows)) * 10000 + 415
    return Series.of("event", dates, flows, codes, label="a/peak", year_start=10)


def thresholds(rows):
    return File("thresholds.csv", (HEADINGS + rows).encode())


def intervals(rows):
    return File("intervals.csv", f"water_year,flow_low,flow_high\n{rows}".encode())


def moments(result):
    return pytest.approx([result.values[name] for name in ("mean_log", "sd_log", "skew")])


def test_a_plain_record_has_its_sample_moments_and_weibulls_positions():
    flows = FLOWS + 100
    logs, result = (
        np.log10(flows),
        FLOOD_FREQUENCY(replace(peaks(), values=flows), return_period=50),
    )
    sample = [logs.mean(), logs.std(ddof=1), stats.skew(logs, bias=False)]
    assert sample == moments(result)
    flood = 10 ** stats.pearson3(sample[2], *sample[:2]).ppf(0.98)
    assert result.values["flood"] == pytest.approx(flood)
    np.testing.assert_allclose(result.tables["floods"]["aep"], stats.rankdata(-flows) / 41)
    assert result.warnings == []


def test_a_regional_skew_is_weighed_by_the_mean_square_errors():
    # Bulletin 17B's error for 40 years and no skew is 10^(-0.33 - 0.94 log 4).
    own = 10 ** (-0.33 - 0.94 * np.log10(4))
    for mse in (0, 0.3):
        result = FLOOD_FREQUENCY(peaks(), regional_skew=0.6, regional_skew_mse=mse)
        assert result.values["skew"] == pytest.approx(0.6 * own / (own + mse))
        assert "more than 0.5 from the region's" in result.warnings[0]


def test_a_historic_flood_counts_only_with_its_threshold():
    record = peaks({1910: (9000, "2,7")})
    alone = FLOOD_FREQUENCY(record)
    assert alone.values == FLOOD_FREQUENCY(peaks()).values
    assert "historic flood of 1910 is left out" in alone.warnings[0]
    result = FLOOD_FREQUENCY(record, thresholds=thresholds("1891,1950,8000"))
    assert (result.values["n"], result.values["historic_years"]) == (40, 60)
    # One flood over the threshold in a century has half of that hundredth above it.
    positions = sorted(result.tables["floods"]["aep"])
    assert positions[:2] == pytest.approx([0.005, 0.01 + 0.99 / 41])
    assert result.series["annual-peak"].times.tolist() == YEARS.tolist()


@pytest.mark.parametrize(
    ("code", "row"), [("4", "0,900"), ("<", "0,900"), ("2,8", "900,"), ("8Bd", "900,inf")]
)
def test_a_bound_is_an_interval(code, row):
    coded = FLOOD_FREQUENCY(peaks({1960: (900, code)}))
    given = FLOOD_FREQUENCY(peaks({1960: (np.nan, "")}), intervals=intervals(f"1960,{row}"))
    exact = FLOOD_FREQUENCY(peaks({1960: (900, "")}))
    assert moments(coded).expected == moments(given)
    assert (coded.values["mean_log"] > exact.values["mean_log"]) == ("8" in code)


@pytest.mark.parametrize("code", ["3", "O", "6", "2,C"])
def test_a_peak_that_is_not_the_rivers_own_is_left_out_and_named(code):
    record = peaks({1960: (5000, code)})
    result = FLOOD_FREQUENCY(record)
    assert result.values == FLOOD_FREQUENCY(peaks({1960: (np.nan, "")})).values
    assert "peak of 1960" in result.warnings[0]
    assert FLOOD_FREQUENCY(record, codes=False).values["n"] == 40
    assert FLOOD_FREQUENCY(record, regulated=True).values["n"] == 39 + (code in ("6", "2,C"))
    # Nor does a threshold make it a year without a flood.
    assert FLOOD_FREQUENCY(record, thresholds=thresholds("1960,1960,99")).values == result.values


def test_words_are_not_taken_for_codes():
    assert FLOOD_FREQUENCY(peaks({1960: (900, "OK Checked")})).values["n"] == 40


@pytest.mark.parametrize("zeros", [3, 25])
def test_zeros_are_low_outliers_even_without_the_test(zeros):
    record = peaks(dict.fromkeys(YEARS[:zeros], (0, "")))
    result = FLOOD_FREQUENCY(record, low_outlier_threshold=0)
    assert result.values["low_outliers"] == zeros
    assert result.values["low_outlier_threshold"] == FLOWS[zeros:].min()
    assert FLOOD_FREQUENCY(record).values["low_outliers"] >= zeros


def test_short_records_all_get_limits():
    for flows in 10 ** np.random.default_rng(1).normal(3, 0.3, (40, 10)):
        values = FLOOD_FREQUENCY(flows).values
        assert values["flood_low"] < values["flood"] < values["flood_high"]


def test_daily_means_are_said_to_stand_in_for_peaks():
    daily = replace(sample_series(4748, "day"), year_start=10)
    result = FLOOD_FREQUENCY(daily)
    maxima = daily.to_pandas().resample("YS-OCT").max().to_numpy()[1:-1]
    np.testing.assert_array_equal(result.series["annual-peak"].values, maxima)
    assert "1931 and 1944" in result.warnings[0]
    assert "daily means stand in" in result.warnings[1]


def test_a_shift_a_long_reach_and_an_unlikely_calm_are_warned_of():
    halved = replace(peaks(), values=FLOWS * np.repeat([1, 0.1], 20))
    change, reach = FLOOD_FREQUENCY(halved, low_outlier_threshold=0).warnings[-2:]
    assert "falling trend" in change
    assert "shift from 1971" in change
    assert "100 years is far beyond the 40 years" in reach
    calm = FLOOD_FREQUENCY(peaks(), thresholds=thresholds("1911,1950,1300"))
    assert "passed them 0 times in 40 years" in " ".join(calm.warnings)


@pytest.mark.parametrize(
    ("annual", "selection"),
    [(True, Selection()), (False, Selection(step="year")), (False, Selection(start="1951"))],
)
@pytest.mark.parametrize("year", [1910, 1960, 1995])
def test_a_flood_that_was_not_selected_never_counts_as_a_quiet_year(annual, selection, year):
    whole = record = peaks({year: (9000, "historic")})
    if annual:
        record = Series.of("year", whole.times // 10000, whole.values, whole.flags, label="a/peak")
    part = select(record, selection, default_step="event").series
    files = {"thresholds": thresholds(f"{year},{year},8000")}
    expected = FLOOD_FREQUENCY(whole, **files)
    if part.count < whole.count:
        with pytest.raises(InputError, match=f"flood in {year} that the selection .* intervals"):
            FLOOD_FREQUENCY(part, **files)
        assert FLOOD_FREQUENCY(part).values["n"] == part.count
        files["intervals"] = intervals(f"{year},9000,9000")
    assert moments(expected).expected == moments(FLOOD_FREQUENCY(part, **files))


@pytest.mark.parametrize(
    "text",
    [
        "\ufeffFirst year;Last year;Perception low\r\n\r\n1891;1950;8e3;\r\n",
        '# Annals\nnote\tperception_low\tfirst_year\tlast_year\n"a, b"\t8000.0\t1891\t1950',
    ],
)
def test_a_thresholds_file_may_come_from_a_spreadsheet(text):
    found = FLOOD_FREQUENCY(peaks(), thresholds=File("t.csv", text.encode()))
    assert found.values == FLOOD_FREQUENCY(peaks(), thresholds=thresholds("1891,1950,8000")).values


@pytest.mark.parametrize(
    ("record", "params", "message"),
    [
        (peaks()[:9], {}, "needs at least 10"),
        (peaks(dict.fromkeys(YEARS[5:], (99, "6"))), {}, "has 5 gauged .* -p regulated=true"),
        (
            Series.of("event", [*peaks().times, 19601101], [*FLOWS, 5], year_start=10),
            {},
            "one peak in 1961",
        ),
        (peaks({1960: (-9999, "")}), {}, "-9999 in 1960-04-15"),
        (replace(peaks(), transform="log"), {}, "Leave out --transform"),
        (peaks(), {"low_outlier_threshold": 2400}, "at least 5 exact peaks"),
        (peaks(), {"regional_skew": 0.1}, "together"),
        (peaks(), {"distribution": "gev", "thresholds": thresholds("")}, "cannot use thresholds"),
        (peaks({1960: (1e9, "")}), {"distribution": "gev"}, "L-skewness of 1.00"),
        (peaks(), {"thresholds": thresholds("1900,1960,8000")}, "no flood under 8000 .* 1951"),
        (peaks(), {"thresholds": thresholds("1911,1950,800")}, "0 times in 40 years.* unit"),
        (peaks(), {"thresholds": thresholds("1951,1990,0,2000")}, "no flood over 2000"),
        (peaks(), {"thresholds": thresholds("1900,1920,8\n1920,1930,9")}, "two rows for 1920"),
        (peaks(), {"thresholds": thresholds("1950,1900,8000")}, "Line 2 .* the earlier first"),
        (peaks(), {"thresholds": thresholds("-1e9,1900,8000")}, "years that cannot be"),
        (peaks(), {"thresholds": thresholds('1900,1950,"8,000"')}, "'8,000' for perception_low"),
        (peaks(), {"thresholds": thresholds("1900,1950,8,000")}, "flows from 8 to 0"),
        (peaks(), {"thresholds": thresholds("1900,1950,nan")}, "plain number"),
        (peaks(), {"thresholds": File("t.csv", b"1900,1950,8000")}, "lacks its headings"),
        (peaks(), {"intervals": intervals("1960,8,000,9,000")}, "does not fit its headings"),
        (peaks(), {"intervals": intervals("1960,8000,9000")}, "but the record has"),
        (peaks(), {"intervals": intervals("1960,0,")}, "says nothing"),
    ],
)
def test_bad_input_gets_a_remedy_and_no_number(record, params, message):
    with pytest.raises(InputError, match=message):
        FLOOD_FREQUENCY(record, **params)


def test_a_fit_that_does_not_converge_gives_no_number(monkeypatch):
    monkeypatch.setattr(expected_moments, "_MOST_STEPS", 3)
    with pytest.raises(InputError, match=r"do not converge.* Check the thresholds"):
        FLOOD_FREQUENCY(peaks(), low_outlier_threshold=900)


def test_l_moments_pass_the_plugin_checks():
    assert_sound(FLOOD_FREQUENCY, {"distribution": "gumbel"})


def test_every_kind_of_flood_is_drawn():
    record = peaks({1910: (9000, "7"), 1960: (0, ""), 1961: (5, ""), 1962: (2000, "8")})
    params = {"thresholds": thresholds("1891,1950,8000"), "intervals": intervals("1900,8e3,9e3")}
    result, parsed = FLOOD_FREQUENCY(record, **params), FLOOD_FREQUENCY.parse(params)
    picture = render(lambda figure: FLOOD_FREQUENCY.plot(figure, result, record, parsed), "svg")
    for label in (b"historic flood", b"low outlier", b"90% limits", b"years with no flow: 1"):
        assert label in picture
