"""Synthetic flows, and the storage that they need."""
