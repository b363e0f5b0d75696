import numpy as np
import pytest

from gaugebook.plugin import Series
from gaugebook_methods.long_memory import STORAGE
from rivers import nile


@pytest.mark.parametrize("location", ["sqlite"], indirect=True)
def test_monthly_volumes_need_the_storage_of_their_annual_totals(archive):
    annual = nile()[:30]
    twelfths = np.repeat(annual.values / 12, 12)
    archive.series.add(
        "monthly", Series.of("month", 12 * 1871 + np.arange(360), twelfths, unit="m3")
    )
    run = archive.run("storage", "monthly", {"draft": 0.9, "replicates": 1000})
    expected = STORAGE(annual, draft=0.9, replicates=1000).values["sequent_peak"]
    assert run.values["sequent_peak"] == pytest.approx(expected)
