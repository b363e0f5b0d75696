"""Runs: their results, their code and environment, and what is said of them afterwards."""
