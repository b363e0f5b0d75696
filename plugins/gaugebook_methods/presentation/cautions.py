"""Warnings that the methods of several papers give."""

from gaugebook.plugin import Series

LOOK_FOR_CHANGE = "Look for a trend or a shift with `trend` and `change-point`."


def season_warnings(series: Series, remedy: str = "Use --step year.") -> list[str]:
    if series.step in ("year", "event"):
        return []
    return [
        "At this step the seasons make neighbouring values alike, which passes for persistence "
        f"and makes tests mislead. {remedy}"
    ]


def boundary_warnings(name: str, h: float) -> list[str]:
    """A warning if an estimate of the Hurst coefficient is near 0 or 1, or beyond."""
    if h >= 0.99:
        return [
            f"{name} is {h:.3f}, near or beyond its upper limit of 1, so the series may not be "
            f"stationary. {LOOK_FOR_CHANGE}"
        ]
    if h <= 0.01:
        return [
            f"{name} is {h:.3f}, near or beyond its lower limit of 0, so the series may not be "
            "stationary noise: it may alternate, or hold differences of another series."
        ]
    return []
