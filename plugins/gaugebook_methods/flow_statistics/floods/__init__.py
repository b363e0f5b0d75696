"""Flood frequency: the record of floods, its fits, and their figure."""
