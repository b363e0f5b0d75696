"""File names for things that users have named, safe and distinct on every kind of disk."""

import hashlib
import re
import unicodedata

from gaugebook.model.version import DEFAULT_NAME, Version

_PLAIN = re.compile(r"[a-z0-9_]+(-[a-z0-9_]+)*")
_TAKEN = re.compile(r"con|prn|aux|nul|com[0-9]|lpt[0-9]|index")
"""Windows' devices, whatever their ending, and a folder's own first page."""
_LONGEST_PLAIN = 48
_LONGEST_HINT = 24


def safe_name(text: str) -> str:
    """``text`` itself if it is plain; else a hint of it, two hyphens and a digest of all of it.

    A plain name has no capitals and no double hyphen, so no two texts share a name, even on a disk
    that ignores case or normalises Unicode.
    """
    if _PLAIN.fullmatch(text) and len(text) <= _LONGEST_PLAIN and not _TAKEN.fullmatch(text):
        return text
    words = re.findall(r"\w+", unicodedata.normalize("NFKC", text).casefold())
    digest = hashlib.sha256(text.encode(errors="surrogatepass")).hexdigest()
    return f"{'-'.join(words)[:_LONGEST_HINT].rstrip('-') or 'x'}--{digest[:12]}"


def assessment_name(version: Version, *, latest: bool) -> str:
    """Such as ``assessment-nile.html``, or ``assessment-nile.stage@1.html``."""
    name = "" if version.name == DEFAULT_NAME else f".{safe_name(version.name)}"
    number = "" if latest else f"@{version.number}"
    return f"assessment-{safe_name(version.station)}{name}{number}.html"
