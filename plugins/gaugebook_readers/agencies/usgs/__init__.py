"""The formats of the US Geological Survey, and CAMELS, which is made from its records."""
