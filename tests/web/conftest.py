import pytest

from web.reader import Reader


@pytest.fixture
def reader(archive):
    with Reader(archive) as opened:
        yield opened


@pytest.fixture
def undrawn(monkeypatch):
    """Drawing takes most of the time of a run's page."""
    monkeypatch.setattr("gaugebook.display.figures.render", lambda *_, **__: _BLANK)


_BLANK = b'<svg viewBox="0 0 10 10"></svg>'
