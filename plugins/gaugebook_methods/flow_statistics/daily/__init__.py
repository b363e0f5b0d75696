"""What a daily hydrograph shows: low flows, duration, droughts and baseflow."""
