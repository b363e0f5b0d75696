"""The methods that fit a model of memory, and check it."""
