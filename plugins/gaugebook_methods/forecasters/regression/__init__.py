"""``regression-forecast``: recent flow, other series and long memory in one forecast."""
