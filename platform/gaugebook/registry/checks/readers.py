"""Trials that every reader should pass."""

from contextlib import suppress

from gaugebook.errors import InputError
from gaugebook.plugin.reader import Reader, Reading, ReadOptions
from gaugebook.plugin.source import Source
from gaugebook.registry.checks.check import Check
from gaugebook.registry.guard import PluginError, guarded

_FOREIGN_FILES = {
    "a picture": b"\x89PNG\r\n\x1a\n" + bytes(range(256)),
    "prose": b"Dear colleague,\nthe figures will follow next week.\n",
    "an empty JSON object": b"{}",
    "cut-off XML": b"<?xml version='1.0'?><a><b>",
    "a plain table": b"year,flow\n1901,1.5\n1902,2.5\n",
}


def check_reader(reader: Reader) -> list[Check]:
    """Try a reader on files that are not of its format."""
    faults: dict[str, str] = {}
    for what, content in _FOREIGN_FILES.items():
        source = Source.from_bytes("sample", content)
        stage = "detect"
        try:
            with guarded(reader.name, may_refuse=False):
                if not 0 <= (confidence := reader.detect(source)) <= 0.5:
                    faults.setdefault(stage, f"it claims {what} with confidence {confidence}.")
            stage = "refusal"
            with suppress(InputError), guarded(reader.name):
                if not all(isinstance(r, Reading) for r in reader.read(source, ReadOptions())):
                    faults.setdefault(stage, f"on {what}, it returned something but Readings.")
        except PluginError as fault:
            faults.setdefault(stage, f"on {what}, it raised {fault.reason}.")
    holds = {
        "detect": "leaves other formats to their own readers",
        "refusal": "meets a foreign file with InputError, not a crash",
    }
    remedies = {
        "detect": "Return 0 for any file that is not of your format.",
        "refusal": "Return a list of Reading, or raise InputError.",
    }
    return [
        Check(reader.name, name, False, f"{faults[name]} {remedies[name]}")
        if name in faults
        else Check(reader.name, name, True, text)
        for name, text in holds.items()
    ]
