"""Parameters that several of this plugin's methods share."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from gaugebook.plugin import FloatArray, Params
from gaugebook_methods.numerics.arma.fit import Order, OrderFit, fit_order, search_arma

Alpha = Annotated[
    float, Field(ge=0.001, le=0.5, description="Significance level of every test and interval.")
]
Distribution = Annotated[
    Literal["auto", "normal", "gamma", "lognormal"],
    Field(description="The distribution of a year's flow. auto takes one that suits the record."),
]
Lag = Annotated[int, Field(ge=1, le=12)]


class OrderParams(Params):
    p: int | None = Field(
        default=None,
        ge=0,
        le=12,
        description="The AR order. If p or q is given the other is 0; else AIC chooses both.",
    )
    q: int | None = Field(default=None, ge=0, le=12, description="The MA order.")
    max_p: int = Field(default=3, ge=0, le=5, description="The highest AR order that AIC tries.")
    max_q: int = Field(default=3, ge=0, le=5, description="The highest MA order that AIC tries.")
    zero_ar: tuple[Lag, ...] = Field(
        default=(), max_length=11, description="AR lags below p that are held at zero."
    )
    zero_ma: tuple[Lag, ...] = Field(
        default=(), max_length=11, description="MA lags below q that are held at zero."
    )

    @model_validator(mode="after")
    def _zero_lags_lie_within_the_order(self) -> Self:
        for name, lags, letter, order in (
            ("zero_ar", self.zero_ar, "p", self.p),
            ("zero_ma", self.zero_ma, "q", self.q),
        ):
            if lags and max(lags) >= (order or 0):
                raise ValueError(
                    f"{name} holds lag {max(lags)} at zero, so it needs {letter} above {max(lags)}"
                )
        return self

    @property
    def order(self) -> Order | None:
        """None if the order is left to AIC."""
        if self.p is None and self.q is None:
            return None
        return Order.of(self.p or 0, self.q or 0, self.zero_ar, self.zero_ma)

    def candidates(self, values: FloatArray) -> list[OrderFit]:
        if self.order is None:
            return search_arma(values, self.max_p, self.max_q)
        return [fit_order(values, self.order)]
