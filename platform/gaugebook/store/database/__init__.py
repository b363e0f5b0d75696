"""Connecting to SQLite or PostgreSQL, and their schema."""
