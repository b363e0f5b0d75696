"""How a method would have fared in the years on record."""
