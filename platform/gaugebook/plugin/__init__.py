"""All that a plugin may import from gaugebook."""

from gaugebook.display.wording import count_of, format_number, format_p, listing, with_unit
from gaugebook.errors import InputError
from gaugebook.model.runs.forecast import QUANTILES, Event, Forecast
from gaugebook.model.runs.result import Result
from gaugebook.model.station import Station
from gaugebook.plugin.conclusion import Conclusion
from gaugebook.plugin.drawing import draw_forecast, draw_series, value_label
from gaugebook.plugin.file import File
from gaugebook.plugin.forecast_reader import ForecastReader, ForecastReading, ForecastRow
from gaugebook.plugin.hooks import API_VERSION, hookimpl
from gaugebook.plugin.method import Method
from gaugebook.plugin.needs import Needs
from gaugebook.plugin.paper import Paper, PrintedFigure
from gaugebook.plugin.params import Params
from gaugebook.plugin.question import Evidence, Finding, Inquiry, Opening, Plan, Question
from gaugebook.plugin.reader import Reader, Reading, ReadOptions
from gaugebook.plugin.role import Role
from gaugebook.plugin.service import Get, Held, Reply, Service
from gaugebook.plugin.source import Source
from gaugebook.series.meaning import Meaning
from gaugebook.series.select import select
from gaugebook.series.selection import Selection, parse_season
from gaugebook.series.series import Series
from gaugebook.series.times import FloatArray, IntArray, Step, make_time
from gaugebook.series.units import conversion_factor, find_unit

__all__ = [
    "API_VERSION",
    "QUANTILES",
    "Conclusion",
    "Event",
    "Evidence",
    "File",
    "Finding",
    "FloatArray",
    "Forecast",
    "ForecastReader",
    "ForecastReading",
    "ForecastRow",
    "Get",
    "Held",
    "InputError",
    "Inquiry",
    "IntArray",
    "Meaning",
    "Method",
    "Needs",
    "Opening",
    "Paper",
    "Params",
    "Plan",
    "PrintedFigure",
    "Question",
    "ReadOptions",
    "Reader",
    "Reading",
    "Reply",
    "Result",
    "Role",
    "Selection",
    "Series",
    "Service",
    "Source",
    "Station",
    "Step",
    "conversion_factor",
    "count_of",
    "draw_forecast",
    "draw_series",
    "find_unit",
    "format_number",
    "format_p",
    "hookimpl",
    "listing",
    "make_time",
    "parse_season",
    "select",
    "value_label",
    "with_unit",
]
