"""Hindcasting methods, recording forecasts made elsewhere, and scoring them against the river."""
