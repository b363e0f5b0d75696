"""The methods' main calculations, for a plain array or list. Nothing is recorded.

There is a module for each family: `hurst`, `fgn`, `arma`, `trend` and `grey`. The names in their
``__all__`` are public, and will keep working.
"""
