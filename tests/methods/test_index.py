"""The index page leads to every method's own section."""

import re

from gaugebook.registry.registry import Registry
from rivers import ROOT


def test_every_method_is_linked_to_its_heading():
    index = (ROOT / "docs" / "methods.md").read_text(encoding="utf-8")
    pages = dict(re.findall(r"\[`([\w-]+)`\]\((methods/[\w-]+\.md)#\1\)", index))
    built_in = {
        name
        for name, installed in Registry().methods.items()
        if installed.method.compute.__module__.startswith("gaugebook_methods")
    }
    assert set(pages) == built_in
    for name, page in pages.items():
        assert f"\n## {name}\n" in (ROOT / "docs" / page).read_text(encoding="utf-8")
