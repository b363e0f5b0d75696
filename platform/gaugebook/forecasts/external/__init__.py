"""Forecasts that were made elsewhere."""
