"""Finding stations, versions and runs through the index tables."""
