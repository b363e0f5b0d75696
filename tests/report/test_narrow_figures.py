"""Figures for a phone: made narrow where that keeps them whole, and left alone where not."""

import pytest
from defusedxml import ElementTree

from gaugebook.display.figures import render
from gaugebook.report.figure import for_a_phone


def side_by_side(figure):
    for axes in figure.subplots(1, 2):
        axes.plot([1, 2], label="a long entry of the legend")
        axes.plot([2, 1], label="another")
        axes.legend(ncols=2)


def crowded(figure):
    figure.subplots().bar([f"station {k}" for k in range(9)], range(9))


def with_a_colour_bar(figure):
    figure.colorbar(figure.subplots().pcolormesh([[1, 2]]))


@pytest.mark.parametrize(
    ("draw", "inches"), [(side_by_side, 3.7), (crowded, 8), (with_a_colour_bar, 8)]
)
def test_the_width_suits_what_is_drawn(draw, inches):
    svg = ElementTree.fromstring(
        for_a_phone(lambda finish: render(lambda figure: (draw(figure), finish(figure)), "svg"))
    )
    assert float(svg.get("width").removesuffix("pt")) == pytest.approx(72 * inches)
    if draw is side_by_side:
        assert list(svg.itertext()).count("another") == 2
