"""What a scoring is given: the claims, and what the rest of the archive shows about them."""

from typing import Literal, TypeAlias

from pydantic import Field

from gaugebook.forecasts.rescaling import rescaled, unit_factor
from gaugebook.model.runs.forecast import Event, Forecast
from gaugebook.plugin.params import Params
from gaugebook.scores.distribution import ensemble_quantiles

Against: TypeAlias = Literal["latest", "first"]
Evidence: TypeAlias = Literal["own-clock", "server-clock", "timestamp"]
Timing: TypeAlias = Literal["before", "inside", "after"]
"""When a forecast was issued, by its own account, as against its period."""


class Claim(Params):
    """What one run said of one period, in the numbers that it recorded."""

    run: str
    time: str
    lead: int
    value: float
    quantiles: dict[str, float]
    event: Event | None
    unit: str
    """Of the record itself, even if the numbers are its logarithms."""
    logarithms: bool
    in_advance: bool
    """Whether the ledger shows that it was there before its period began."""
    retracted: bool
    version: int | None = None
    """The version of the series that answers it; None while it is pending."""
    members: list[float] = Field(default_factory=list)
    issued: str | None = None
    """For a method's forecast, the last day of its input."""
    timing: Timing = "before"
    days_ahead: int | None = None
    """From the issue to the first day of the period."""
    known: int | None = None
    """How many periods before its own the baselines end; by default its lead."""
    evidence: Evidence = "own-clock"
    corrects: str | None = None
    superseded_by: str | None = None
    after_outcome: bool = False
    """For a correction, whether the outcome could have been known by then."""
    outcome_first: bool = False
    """Whether the archive's record covered its period before it came in."""
    added_later: bool = False
    """Whether it came in late, for a period of which its forecaster had a forecast on record."""
    too_soon: bool = False
    """Whether its outcome was stored before the period could be over."""
    removed: bool = False
    """Whether only a replaced or withdrawn version holds its outcome."""

    def forecast_in(self, unit: str) -> Forecast:
        stated = ensemble_quantiles(self.members) if self.members else self.quantiles
        quantiles = {float(level): [value] for level, value in stated.items()}
        recorded = Forecast([self.time], [self.value], quantiles, event=self.event)
        return rescaled(recorded, logarithms=self.logarithms, factor=unit_factor(self.unit, unit))


class Rival(Params):
    """Another forecaster of the same quantity, on the periods that both forecast."""

    forecaster: str
    cases: int
    mae: float
    own_mae: float


class Otherwise(Params):
    """The scores against the other version of the observations."""

    verdict: str
    mae: float | None


class ScoreParams(Params):
    forecaster: str = Field(description="The method, or the source of forecasts made elsewhere.")
    against: Against = Field(description="Which version of each observation is used.")
    versions: list[int] = Field(description="The versions that are the inputs, in order.")
    forecasts: list[Claim] = Field(description="What was said of each period, in time order.")
    omitted: int = Field(description="How many of its forecasts of the series were not asked for.")
    withheld: int = Field(
        default=0, description="How many more a bundle declared that it left out."
    )
    withheld_elsewhere: int = Field(
        default=0, description="How many of other series and quantities a bundle left out."
    )
    withdrawn: list[int] = Field(
        default_factory=list, description="The versions of the series that were withdrawn."
    )
    elsewhere: int = Field(
        default=0, description="How many it made of other quantities of the series."
    )
    threshold: float | None = Field(
        default=None, description="For the Brier score, in the record's unit."
    )
    season: str | None = Field(
        default=None, description="The months said to make up the annual values."
    )
    split_years: bool = Field(
        default=False, description="Whether the years are such as 2025/26, of no known start."
    )
    rivals: list[Rival] = Field(default_factory=list, description="Others, on common cases.")
    otherwise: Otherwise | None = Field(default=None, description="Against the other version.")
