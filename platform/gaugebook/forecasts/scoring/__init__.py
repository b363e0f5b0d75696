"""Forecasts paired with what happened: baselines, skill, verdicts and figures."""
