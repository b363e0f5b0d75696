"""Numbers in words, the style of figures, and notebook views. It knows nothing of rivers."""
