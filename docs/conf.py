"""Sphinx's settings for ``make docs``.

The pages are plain Markdown, so that they read well in the repository too. What only the site
needs is added here: the menu, from the front page's lists, and the API reference.
"""

import inspect
import re
import typing
from contextlib import suppress
from functools import cached_property
from importlib import import_module
from importlib.metadata import version as installed_version

from docutils.nodes import Text
from sphinx.addnodes import desc_addname

import gaugebook

# autodoc does not see the names that are imported on first use.
vars(gaugebook).update({name: getattr(gaugebook, name) for name in gaugebook.__all__})

project = "gaugebook"
release = installed_version(project)
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]

# The source is the whole checkout, since pages link to the changelog and to the examples.
root_doc = "docs/index"
include_patterns = ["CHANGELOG.md", "docs/**.md", "examples/*/README.md"]
exclude_patterns = [".*", "build"]
myst_heading_anchors = 4
# It would make a dash of the two hyphens of an option.
smartquotes = False

default_role = "py:obj"
add_module_names = False
autodoc_default_options = {"undoc-members": True}
autodoc_member_order = "bysource"
autodoc_preserve_defaults = True
napoleon_use_rtype = False
napoleon_use_ivar = True
maximum_signature_line_length = 90
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_title = "gaugebook"
# A browser will not fetch the excerpts from a site that is opened as files.
html_show_search_summary = False
html_copy_source = False
html_show_copyright = False
html_extra_path = ["index.html"]


def toctree(pages, caption=""):
    options = ":hidden:\n:glob:\n" + (f":caption: {caption}\n" if caption else "")
    return "\n```{toctree}\n" + options + "\n" + "\n".join(pages) + "\n```\n"


def menu(front_page):
    """A group for each heading. A page that no list names is in no menu, which fails the build."""
    for section in front_page.split("\n## ")[1:]:
        if pages := re.findall(r"^- \[(.+?)\]\((\S+)\.md\)", section, re.MULTILINE):
            yield toctree([f"{title} <{page}>" for title, page in pages], section.split("\n")[0])


def public(thing):
    return [name for name in dir(thing) if not name.startswith("_")]


def groups():
    """The class behind each of ``archive.runs``, ``archive.series`` and the rest."""
    parts = vars(gaugebook.Archive())
    return {name: type(part) for name, part in parts.items() if not name.startswith("_")}


def returned():
    """The classes that the archive's methods return, but for those that a module offers."""
    offered = {*gaugebook.__all__, *import_module("gaugebook.plugin").__all__}
    found = {}
    for owner in (gaugebook.Archive, *groups().values()):
        module = inspect.getmodule(owner)
        # Some are imported only for the type checker.
        lazy = re.findall(r"(?m)^ +from (\S+) import ([A-Z]\w+)$", inspect.getsource(module))
        known = vars(module) | {name: getattr(import_module(at), name) for at, name in lazy}
        for method in public(owner):
            # Most annotations are classes, and some are text.
            returns = getattr(getattr(owner, method), "__annotations__", {}).get("return")
            for path, name in re.findall(r"(?:(gaugebook[\w.]*)\.)?\b([A-Z]\w+)", str(returns)):
                one = getattr(import_module(path), name) if path else known.get(name)
                if isinstance(one, type) and one.__module__.startswith("gaugebook."):
                    found[name] = one
    return [found[name] for name in sorted(found.keys() - offered)]


def attributes(kind):
    """How one is made is private, and so are its methods."""
    computed = [n for n, one in vars(kind).items() if isinstance(one, property | cached_property)]
    names = [name for name in (*kind.__annotations__, *computed) if not name.startswith("_")]
    members = f"   :members: {', '.join(names)}\n" if names else ""
    return f".. autoclass:: {kind.__module__}::{kind.__name__}()\n{members}\n"


def reference(module):
    """All of a module's ``__all__``. The groups' classes are private, and their methods public."""
    # Sphinx allows an object one description, and the plugin API shares some with gaugebook.
    shared = [] if module == "gaugebook" else gaugebook.__all__
    # Named one by one, so that autodoc warns of any that it cannot find.
    names = [name for name in import_module(module).__all__ if name not in shared]
    yield f"\n```{{eval-rst}}\n.. automodule:: {module}\n   :members: {', '.join(names)}\n```\n"
    if module == "gaugebook":
        for name, group in groups().items():
            path = f"{group.__module__}::{group.__name__}"
            methods = [f".. automethod:: {path}.{method}\n" for method in public(group)]
            yield f"\n### archive.{name}\n\n```{{eval-rst}}\n{''.join(methods)}```\n"
        classes = "".join(map(attributes, returned()))
        yield f"\n### What they return\n\n```{{eval-rst}}\n{classes}```\n"


def add_what_the_site_needs(app, page, source):
    if page == root_doc:
        source[0] += "".join(menu(source[0]))
    elif page == "docs/methods":
        source[0] += toctree(["methods/*"])
    elif page == "docs/plugin-tutorial":
        source[0] += toctree(["/examples/*/README"])
    elif page == "docs/api":
        for module in re.findall(r"^\| `([\w.]+)`", source[0], re.MULTILINE):
            source[0] += f"\n## {module}\n" + "".join(reference(module))


def name_groups_as_they_are_called(app, doctree):
    called = {f"{group.__name__}.": f"archive.{name}." for name, group in groups().items()}
    for prefix in doctree.findall(desc_addname):
        if prefix.astext() in called:
            prefix[:] = [Text(called[prefix.astext()])]


def drop_made_up_docstring(app, what, name, thing, options, lines):
    """A dataclass without a docstring is given its signature as one."""
    if what == "class" and lines and lines[0].startswith(f"{thing.__name__}("):
        lines.clear()


def hide_colons(app, what, name, thing, options, lines):
    """Napoleon would take what stands before an attribute's first colon for its type."""
    if what in ("attribute", "property") and lines:
        lines[0] = lines[0].replace(": ", "\N{RATIO} ")


def restore_colons(app, what, name, thing, options, lines):
    lines[:] = [line.replace("\N{RATIO} ", ": ") for line in lines]


def drop_validators():
    """A field that pydantic checks is shown by its plain type."""
    for kind in (*returned(), gaugebook.Run, gaugebook.Station):
        with suppress(NameError):
            plain = typing.get_type_hints(kind)
            kind.__annotations__ = {name: plain[name] for name in kind.__annotations__}


def drop_constructor(app, what, name, thing, *_):
    """Only the archive makes a run."""
    return ("", None) if thing is gaugebook.Run else None


def setup(app):
    drop_validators()
    app.connect("autodoc-process-signature", drop_constructor)
    app.connect("autodoc-process-docstring", hide_colons, priority=400)
    app.connect("autodoc-process-docstring", restore_colons, priority=600)
    app.connect("autodoc-process-docstring", drop_made_up_docstring)
    app.connect("source-read", add_what_the_site_needs)
    app.connect("doctree-read", name_groups_as_they_are_called)
