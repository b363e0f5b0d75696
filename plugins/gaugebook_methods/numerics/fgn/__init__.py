"""Fractional Gaussian noise."""
