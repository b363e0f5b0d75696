"""Finding, loading, checking and starting plugins."""
