"""The formats of one country or state."""
