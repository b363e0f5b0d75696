"""The scores of forecasts, on plain arrays. None stands for a score that is not defined."""

from gaugebook.scores.measures import crps, kling_gupta, mape, nash_sutcliffe
from gaugebook.scores.skill import skill_over

__all__ = ["crps", "kling_gupta", "mape", "nash_sutcliffe", "skill_over"]
