"""Distributions of annual extremes: their fits, and the limits of their quantiles."""
