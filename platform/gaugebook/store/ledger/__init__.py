"""The hash chain: appending to it, and checking, sealing and copying it."""
