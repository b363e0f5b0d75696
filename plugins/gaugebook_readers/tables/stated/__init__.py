"""Layout files, in which a user states what would otherwise be guessed."""
