"""A program that was written against a release must work with every later one."""

from released.make_fixtures import HERE
from released.surface import NEEDS, surface


def test_all_that_was_ever_public_still_is_and_asks_for_no_more(tmp_path):
    pins = sorted(HERE.glob("surface-*.txt"))
    pinned = {line for pin in pins for line in pin.read_text(encoding="utf-8").splitlines()}
    now = surface(tmp_path)
    assert len(pinned) > 4000
    assert sorted(fact for fact in pinned - now if NEEDS not in fact) == []
    demands = [fact.partition(NEEDS) for fact in now - pinned]
    assert sorted((what, name) for what, needs, name in demands if needs and what in pinned) == []
