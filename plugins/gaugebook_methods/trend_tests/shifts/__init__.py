"""The classical tests for a shift in level or in variance."""
