"""From the first rows of a sheet to what each column holds."""
