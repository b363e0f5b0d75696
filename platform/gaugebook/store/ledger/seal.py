"""A seal: a short statement of the ledger's head, to be kept out of its owner's reach."""

from __future__ import annotations

import codecs
import re
from dataclasses import dataclass, field, replace
from pathlib import Path

from gaugebook.errors import InputError
from gaugebook.files import PathLike
from gaugebook.store.ledger import signatures

_FORM = 1
"""The version of a seal's own text."""
_PURPOSE = "gaugebook-seal"
_SIGNATURE = re.compile(r"-----BEGIN SSH SIGNATURE-----[\w+/=\s]+-----END SSH SIGNATURE-----")
_LONGEST = 2**20
_LINES = {
    "gaugebook seal": "[0-9]{1,9}",
    "archive": "[0-9a-f]{32}",
    "entries": "[1-9][0-9]{0,17}",
    "head": "[0-9a-f]{64}",
    "sealed": r"[0-9]{4}-\S+Z",
    "sealed by": r"\S.*?",
}


@dataclass(frozen=True)
class Seal:
    archive: str
    """The id in the archive's first entry."""
    entries: int
    head: str
    time: str
    user: str
    signer: str | None = None
    """Whose key signed it, if that has been checked."""
    signed: bool = field(default=False, compare=False)
    """Whether its file has an SSH signature, checked or not."""

    @property
    def text(self) -> str:
        values = (_FORM, self.archive, self.entries, self.head, self.time, self.user)
        return "".join(f"{name}: {value}\n" for name, value in zip(_LINES, values, strict=True))


def signed_text(seal: Seal, key: PathLike | None) -> str:
    return seal.text + ("" if key is None else signatures.sign(seal.text, key, _PURPOSE))


def read_seal(path: PathLike, signers: PathLike | None = None) -> Seal:
    """Other lines are passed over, so a seal still reads inside a signature or a quoted mail.

    Given a list of allowed ``signers``, one of them must have signed it.
    """
    try:
        with Path(path).open("rb") as file:
            data = file.read(_LONGEST)
    except OSError as error:
        raise InputError(
            f"The seal {path} cannot be read ({error.strerror}). Check its name."
        ) from None
    wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    text = data.decode("utf-16" if wide else "utf-8-sig", errors="replace")
    values = []
    for name, pattern in _LINES.items():
        found = re.findall(rf"^[> \t]*{name}: *({pattern})[ \t\r]*$", text, re.MULTILINE)
        if len(found) != 1:
            fault = f"several `{name}:` lines" if found else f"no readable `{name}:` line"
            raise InputError(
                f"{path} is not one whole seal: it has {fault}. Give a file that `gaugebook "
                "ledger seal` wrote."
            )
        values.append(found[0])
        if int(values[0]) > _FORM:
            raise InputError(f"{path} was sealed by a newer release. Upgrade gaugebook to read it.")
    _, archive, entries, head, time, user = values
    block = _SIGNATURE.search(re.sub(r"(?m)^[> \t]+|\r", "", text))
    seal = Seal(archive, int(entries), head, time, user, signed=block is not None)
    if signers is None:
        return seal
    if signer := block and signatures.signer(seal.text, block[0] + "\n", signers, _PURPOSE):
        return replace(seal, signer=signer)
    fault = "a signature that is false" if block else "no SSH signature"
    if block and signatures.fits(seal.text, block[0] + "\n", _PURPOSE):
        fault = "a signature whose key is not an allowed signer's"
    raise InputError(f"{path} has {fault}. Do not rely on it: ask its keeper for the seal.")
