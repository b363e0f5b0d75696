"""The formats that are used in many countries."""
