"""The classical tests for a trend."""
