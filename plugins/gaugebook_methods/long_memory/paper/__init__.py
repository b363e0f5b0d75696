"""The figures that McLeod and Hipel print, for ``gaugebook reproduce``."""
