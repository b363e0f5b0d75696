"""The phrases, warnings, citations and parts of figures that several plugins share."""
