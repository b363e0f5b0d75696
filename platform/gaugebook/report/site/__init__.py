"""The pages of a whole archive, which the server shows and the static site writes."""
