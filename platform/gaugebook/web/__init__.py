"""A read-only view of a live archive, for a browser. It needs the ``web`` extra."""

from gaugebook.web.server import Server

__all__ = ["Server"]
