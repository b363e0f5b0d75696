"""The worked examples of Bulletin 17C, PeakFQ's limits, and a textbook's GEV."""

import json

import numpy as np
import pandas as pd
import pytest

from gaugebook.plugin import File, Series
from gaugebook_methods.flow_statistics import FLOOD_FREQUENCY, PAPER
from rivers import reference_path

SET_BY_HAND = {3: 2000, 5: 1200}


def example(name, number):
    rows = pd.read_csv(reference_path(f"standards/bulletin-17c/{name}.csv"))
    return rows[rows["example"] == number]


@pytest.mark.parametrize("location", ["sqlite"], indirect=True)
@pytest.mark.parametrize("number", range(1, 8))
def test_an_example_comes_out_of_import_and_run(cli, tmp_path, number):
    peaks = example("peaks", number)
    exact = peaks["flow_low"] == peaks["flow_high"]
    gauged = peaks[exact][["water_year", "flow_low"]]
    gauged.to_csv(tmp_path / "peaks.csv", header=["year", "peak"], index=False)
    peaks[~exact].to_csv(tmp_path / "intervals.csv", index=False)
    example("thresholds", number).to_csv(tmp_path / "thresholds.csv", index=False)
    cli("import", "peaks.csv", "--station", "a", "--unit", "cfs")
    settings = ["-p", "thresholds=thresholds.csv", "-p", "intervals=intervals.csv"]
    settings += ["-p", f"low_outlier_threshold={SET_BY_HAND.get(number)}"]
    (run,) = cli("run", "flood-frequency", "a/peak", *settings, "--json").json

    printed = example("expected-moments", number).iloc[0]
    moments = [run["values"][name] for name in ("mean_log", "sd_log", "skew")]
    assert moments == pytest.approx(list(printed.iloc[-3:]), abs=1e-5)
    for name in ("low_outliers", "low_outlier_threshold"):
        assert run["values"][name] == printed[name]
    table = run["tables"]["quantiles"]
    for row in example("expected-quantiles", number).itertuples():
        assert table["flow"][table["aep"].index(row.aep)] == pytest.approx(row.flow, rel=1e-3)
    for name in ("thresholds.csv", "intervals.csv"):
        (tmp_path / name).unlink()
    assert "identical" in cli("verify", "last").out


def test_reproduce_matches_every_figure_and_without_the_peaks_claims_none():
    figures = list(PAPER.figures(reference_path("standards/bulletin-17c")))
    assert [figure.outcome for figure in figures] == ["matches"] * (7 * 4 + 15)
    assert {figure.outcome for figure in PAPER.figures(None)} == {"no-data"}


@pytest.mark.parametrize(
    ("release", "alpha", "within"),
    [("reference", 0.1, 0.007), ("historical_reference", 0.05, 0.06)],
)
def test_the_big_sandy_has_peakfqs_limits(release, alpha, within):
    site = json.loads(reference_path("standards/bulletin-17c/big_sandy_03606500.json").read_bytes())
    peaks = site["historical_peaks"] | site["systematic_peaks"]
    result = FLOOD_FREQUENCY(
        Series.of("year", [*map(int, peaks)], [*peaks.values()]),
        thresholds=File("t.csv", b"first_year,last_year,perception_low\n1890,1929,18000"),
        regional_skew=site["regional_skew"],
        regional_skew_mse=site["regional_skew_sd"] ** 2,
        alpha=alpha,
    )
    newer = site["reference"]["parameters"]["skew_weighted"]
    assert result.values["skew"] == pytest.approx(newer, abs=0.003)
    table = result.tables["quantiles"]
    for aep, limits in site[release]["confidence_intervals"].items():
        row = table["aep"].index(float(aep))
        assert [table["low"][row], table["high"][row]] == pytest.approx(limits, rel=within)


def test_the_gev_of_rao_and_hamed():
    case = json.loads(reference_path("standards/gev.json").read_bytes())
    result = FLOOD_FREQUENCY(np.array(case["sample"]), distribution="gev")
    found = [result.values[name] for name in ("location", "scale", "shape", "l1", "l2")]
    assert found == pytest.approx([*case["lmoments3_fit"].values(), case["l1"], case["l2"]], 1e-6)
    assert len(result.tables["fits"]["distribution"]) == 4
    assert result.tables["compared"]["gev"] == result.tables["curve"]["flow"]
