"""SSH signatures. OpenSSH makes and checks them, so agents and hardware keys work too."""

import subprocess
from pathlib import Path
from tempfile import TemporaryDirectory

from gaugebook.errors import InputError
from gaugebook.files import PathLike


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
        given = ["-f", _file(allowed, "list of allowed signers"), "-s", str(file)]
        for name in _keygen(["find-principals", *given], "").stdout.decode().splitlines():
            if not _keygen(["verify", "-n", purpose, "-I", name, *given], message).returncode:
                return name
    return None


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
