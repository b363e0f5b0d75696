"""The hindcast that goes with a forecast in an assessment, and its result in plain words."""

from gaugebook.assessment.answers import Answer
from gaugebook.display.wording import count_of
from gaugebook.errors import InputError
from gaugebook.forecasts.hindcast.request import hindcast_request
from gaugebook.model.runs.run import Run
from gaugebook.plugin.file import with_files
from gaugebook.plugin.question import Finding
from gaugebook.registry.registry import Registry
from gaugebook.runs.request import Request
from gaugebook.series.series import Series

_USUAL_TRAINING_YEARS = 30
_LEAST_TRAINING_YEARS = 15
_LEAST_CASES = 10
_MOST_CASES = 100
_PERIODS_A_YEAR = {"year": 1, "month": 12, "day": 365, "event": 1}
_VERDICTS = {
    "better": "Better than climatology",
    "worse": "Worse than climatology",
    "same": "The same as climatology",
    "undecided": "Not shown to beat climatology",
}


def skill_answer(forecast: Answer) -> Answer:
    return Answer(
        question=f"{forecast.question}-skill",
        title=f"{forecast.title} skill",
        under=forecast.under,
        description="Would the method have done well? Past years are forecast from the years "
        "before them alone, and set against climatology: the spread of those earlier years. "
        "A percentage after an error is the mean of each error over its own outcome, which a few "
        "dry years can make very large.",
    )


def skill_request(registry: Registry, forecast: Request, series: Series) -> Request:
    """A hindcast of the latest periods: enough to judge by, and few enough to be quick."""
    per_year = _PERIODS_A_YEAR[series.step]
    training = min(_USUAL_TRAINING_YEARS * per_year, len(series) - _LEAST_CASES)
    if training < _LEAST_TRAINING_YEARS * per_year:
        raise InputError(
            f"{series.label} is too short to try the method on: that takes "
            f"{_LEAST_TRAINING_YEARS} years to learn from, and {_LEAST_CASES} values after them."
        )
    ((reference, selection),) = forecast.series
    return hindcast_request(
        registry,
        f"{forecast.installed.plugin}:{forecast.installed.method.name}",
        reference,
        with_files(forecast.params, forecast.files),
        start=series.label_at(max(training, len(series) - _MOST_CASES)),
        selection=selection,
        note=forecast.note,
        roles=[role if given is None else f"{role}={given}" for role, given in forecast.roles],
    )


def skill_finding(run: Run) -> Finding:
    values = run.values
    measure = values.get("judged_by")
    if (skill := values.get(f"{measure}_skill")) is None or values["verdict"] not in _VERDICTS:
        return Finding("", run.summary)
    bounds = ""
    if values["skill_low"] is not None and values["skill_high"] is not None:
        bounds = f" (95% interval {values['skill_low']:z.2f} to {values['skill_high']:z.2f})"
    held = values.get("coverage_90")
    verdict, rule = _VERDICTS[values["verdict"]], ""
    # After a change, or on a slow river, climatology is easy to beat.
    if values["verdict"] == "better" and values.get("unbeaten_rule"):
        verdict += ", but not shown to beat a simple rule"
        # In an assessment, persistence is the name of another finding.
        name = values["unbeaten_rule"].replace("persistence", "to repeat the last value")
        rule = f" The simple rule is {name}."
    if values.get("timing") == "inside":
        verdict += ", but with a part of the season already observed"
    return Finding(
        f"{verdict}.",
        f"Over {count_of(values['cases'], 'past forecast')} its "
        f"skill was {skill:z.2f}{bounds}, where 0 is climatology and 1 is perfect."
        + ("" if held is None else f" Its 90% intervals held {held:.0%} of the time.")
        + rule,
    )
