"""Command lines that can be copied into a shell."""

import os
import re
import shlex
from collections.abc import Iterable

_PLAIN = re.compile(r"[\w+=:./-][\w@+=:,./-]*")
_SPECIAL_IN_DOUBLE_QUOTES = re.compile(r'["$`\\!\n]')
_PLAIN_ON_WINDOWS = re.compile(r"[\w+=:./\\-][\w@+=:./\\-]*")


def command_line(words: Iterable[str], *, windows: bool = os.name == "nt") -> str:
    """``words`` quoted for cmd.exe on Windows, and for a POSIX shell elsewhere."""
    return " ".join(map(_for_cmd if windows else _for_posix, words))


def _for_posix(word: str) -> str:
    if _PLAIN.fullmatch(word):
        return word
    # Double quotes where they will do, since a report is read on other systems too.
    return shlex.quote(word) if _SPECIAL_IN_DOUBLE_QUOTES.search(word) else f'"{word}"'


def _for_cmd(word: str) -> str:
    if _PLAIN_ON_WINDOWS.fullmatch(word):
        return word
    if "%" in word:
        # cmd.exe fills in %NAME% even between quotes, and a caret works only outside them.
        return "^%".join(_for_cmd(part) if part else "" for part in word.split("%"))
    # A program reads backslashes before a quote in pairs, and two quotes as one.
    return '"' + re.sub(r'(\\+)(?="|\Z)', r"\1\1", word).replace('"', '""') + '"'
