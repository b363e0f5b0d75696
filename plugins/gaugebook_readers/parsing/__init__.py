"""Numbers, dates, units and variables as files write them. Every reader parses them here."""
