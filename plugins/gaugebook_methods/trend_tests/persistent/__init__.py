"""The recommended tests for a trend and for a step, which allow for unknown persistence."""
