"""What the declarations of the tests share."""

from functools import partial

from pydantic import Field

from gaugebook.plugin import Method, Needs, Params

ANY_RECORD = Needs(min_length=4, allow_gaps=True, steps=("year", "month", "day", "event"))
# A null distribution is simulated afresh for each length, in about a second at this limit.
SIMULATED_RECORD = Needs(min_length=4, max_length=3000, allow_gaps=True, steps=ANY_RECORD.steps)


class SignificanceParams(Params):
    alpha: float = Field(
        0.05, ge=0.0001, le=0.5, description="The significance level; intervals cover 1 - alpha."
    )
    resamples: int = Field(
        0,
        ge=0,
        le=100_000,
        description="Take the p-value from this many random orders of the values; 0 for none.",
    )


class PersistentParams(Params):
    alpha: float = Field(
        0.05, ge=0.001, le=0.5, description="The significance level; intervals cover 1 - alpha."
    )


class MovingAverageParams(SignificanceParams):
    window: int = Field(5, ge=2, le=1000, description="How many values each mean covers.")


class SlidingFParams(SignificanceParams):
    window: int = Field(10, ge=3, le=1000, description="How many values on each side of a split.")


classical_test = partial(Method, params=SignificanceParams, needs=ANY_RECORD)
