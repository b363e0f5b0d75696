"""The web services of agencies."""
