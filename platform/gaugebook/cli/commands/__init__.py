"""Each command parses its arguments, calls `Archive`, and prints."""
