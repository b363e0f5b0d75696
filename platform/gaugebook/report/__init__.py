"""The HTML pages that show assessments, runs and whole archives."""
