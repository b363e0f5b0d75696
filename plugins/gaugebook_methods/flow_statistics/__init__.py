"""Floods, low flows, flow duration, droughts and baseflow."""
