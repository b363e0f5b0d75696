"""SSH signatures. OpenSSH makes and checks them, so agents and hardware keys work too."""

import re
import subprocess
from pathlib import Path
from tempfile import TemporaryDirectory

from gaugebook.errors import InputError
from gaugebook.files import PathLike

_KEY = rb"(?:ssh|ecdsa|sk)-\S+[ \t]+AAAA"
_ALLOWED_SIGNER = re.compile(rb"^[ \t]*(?!%b)[^#\s].*[ \t]%b" % (_KEY, _KEY), re.MULTILINE)


def sign(message: str, key: PathLike, purpose: str) -> str:
    """``purpose`` keeps a signature from serving for another kind of statement."""
    options = ["sign", "-n", purpose, "-f", _file(key, "key")]
    done = _keygen(options, message)
    if done.returncode or not done.stdout:
        said = done.stderr.decode(errors="replace").strip().splitlines()[-1:]
        raise InputError(
            f"{key} could not sign ({''.join(said)}). Name a private SSH key, or the public one of "
            "a key that your agent holds."
        )
    return done.stdout.decode().replace("\r\n", "\n")


def signer(message: str, signature: str, allowed: PathLike, purpose: str) -> str | None:
    """Whose key made it, by the list of allowed signers. None if it is bad, or nobody's there."""
    with TemporaryDirectory() as scratch:
        (file := Path(scratch, "signature")).write_bytes(signature.encode(errors="replace"))
        given = ["-f", list_of_signers(allowed), "-s", str(file)]
        for name in _keygen(["find-principals", *given], "").stdout.decode().splitlines():
            if not _keygen(["verify", "-n", purpose, "-I", name, *given], message).returncode:
                return name
    return None


def fits(message: str, signature: str, purpose: str) -> bool:
    """Whether it is a signature of just this message, by whatever key."""
    with TemporaryDirectory() as scratch:
        (file := Path(scratch, "signature")).write_bytes(signature.encode(errors="replace"))
        return not _keygen(["check-novalidate", "-n", purpose, "-s", str(file)], message).returncode


def list_of_signers(path: PathLike) -> str:
    """Its whole path. By any other kind of file, OpenSSH would turn down every signature."""
    file = _file(path, "list of allowed signers")
    with Path(file).open("rb") as text:
        if not _ALLOWED_SIGNER.search(text.read(2**20)):
            raise InputError(
                f"{path} lists no allowed signer. Write on each line a name and then a public "
                "key, as in `reviewer ssh-ed25519 AAAA...`, and save it as UTF-8."
            )
    return file


def _file(path: PathLike, what: str) -> str:
    if not (file := Path(path).expanduser()).is_file():
        raise InputError(f"There is no file {path}. Name the {what}.")
    return str(file.absolute())


def _keygen(options: list[str], message: str) -> subprocess.CompletedProcess[bytes]:
    try:
        return subprocess.run(
            ["ssh-keygen", "-Y", *options], input=message.encode(), capture_output=True, check=False
        )
    except FileNotFoundError:
        raise InputError("Signatures need ssh-keygen. Install OpenSSH 8.2 or later.") from None
