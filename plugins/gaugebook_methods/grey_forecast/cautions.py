"""The warnings that more than one of the paper's methods gives."""

from gaugebook.plugin import Series

CYCLE_IS_NO_EVIDENCE = (
    "V(n) has turning points in independent values too, so this cycle is no evidence of one in "
    "the river. `wtmm-cycles` tests for one."
)


def input_warnings(series: Series) -> list[str]:
    """Where a grey model is given something other than annual flows."""
    warnings = []
    if series.step != "year":
        warnings.append(
            "GM(1,1) is one exponential curve, and cannot follow the seasons. Use --step year."
        )
    if series.transform:
        warnings.append(
            "Relative errors of logarithms depend on the unit of flow, and so does the accuracy. "
            "Leave out --transform to compare it with the paper's 80%."
        )
    return warnings
