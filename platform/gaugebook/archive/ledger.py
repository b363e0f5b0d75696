"""``archive.ledger``"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from gaugebook.errors import InputError
from gaugebook.files import PathLike, check_target, replacing, text_output
from gaugebook.model import clock
from gaugebook.store.ledger.append import Head, archive_id, head
from gaugebook.store.ledger.check import LedgerCheck, check_ledger, require_sound
from gaugebook.store.ledger.contents import read_content
from gaugebook.store.ledger.log import LogEntry, log_filters, read_log
from gaugebook.store.ledger.seal import Seal, read_seal, signed_text
from gaugebook.store.ledger.timestamps import (
    Stamp,
    examined,
    load_certificates,
    recorded_stamps,
    stamp_head,
)
from gaugebook.workspace import Workspace


class Ledger:
    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace

    def head(self) -> Head:
        """The newest entry's number and digest.

        Examples
        --------
        >>> len(archive.ledger.head().digest)
        64
        """
        with self._workspace.reading() as connection:
            return head(connection)

    def check(
        self,
        *,
        seal: PathLike | None = None,
        signers: PathLike | None = None,
        progress: Callable[[int], None] | None = None,
    ) -> LedgerCheck:
        """Recompute every digest, and name the first record that has been touched.

        Parameters
        ----------
        seal
            The file of a seal that the ledger must extend.
        signers
            An OpenSSH list of allowed signers, one of whom must have signed that seal.
        progress
            It is told how many entries have been checked.

        Examples
        --------
        >>> archive.ledger.check().ok
        True
        """
        if seal is None and signers is not None:
            raise InputError("--signers checks the signature of a seal. Give one with --seal.")
        sealed = None if seal is None else read_seal(seal, signers)
        return check_ledger(self._workspace.reading, progress, sealed)

    def seal(
        self,
        to: PathLike,
        *,
        sign: PathLike | None = None,
        progress: Callable[[int], None] | None = None,
    ) -> LedgerCheck:
        """Check the ledger and write a statement of its head, which is the result's ``seal``.

        Parameters
        ----------
        to
            The file. An earlier seal there is replaced only if the ledger still extends it.
        sign
            An SSH key to sign it with.
        progress
            As for `check`.

        Examples
        --------
        >>> _ = archive.ledger.seal("seal.txt")
        >>> archive.ledger.check(seal="seal.txt").ok
        True
        """
        workspace, earlier = self._workspace, None
        if check_target(to).is_file():
            with suppress(InputError):
                earlier = read_seal(to)
        with workspace.reading() as connection:
            own = archive_id(connection)
        if earlier is not None and earlier.archive != own:
            raise InputError(
                f"{to} is the seal of another archive, or this one has been replaced. It is kept: "
                "use a new name."
            )
        found = check_ledger(workspace.reading, progress, earlier)
        require_sound(found, "No seal was written.")
        seal = Seal(own, found.entries, found.head, clock.now(), workspace.user, signed=bool(sign))
        text = signed_text(seal, sign)
        with text_output(to) as file:
            file.write(text)
        return replace(found, seal=seal)

    def stamp(self, authority: str, *, certificates: PathLike | None = None) -> Stamp:
        """Check the ledger, and record an RFC 3161 timestamp of its head. Only that digest is sent.

        Parameters
        ----------
        authority
            The address of the service.
        certificates
            A PEM file of the authorities to trust; by default the one that
            ``GAUGEBOOK_CERTIFICATES`` names. With any, a token that fails them is not recorded.

        Examples
        --------
        >>> archive.ledger.stamp("tsa.example.org")  # doctest: +ELLIPSIS
        Traceback (most recent call last):
        gaugebook.errors.InputError: --authority takes the http or https address ...
        """
        workspace, roots = self._workspace, load_certificates(certificates)
        require_sound(check_ledger(workspace.reading), "No timestamp was asked for.")
        return stamp_head(workspace.database, workspace.user, authority, roots)

    def stamps(
        self, *, certificates: PathLike | None = None, to: PathLike | None = None
    ) -> Sequence[Stamp]:
        """Every timestamp on record, checked against the certificates.

        Parameters
        ----------
        certificates
            As for `stamp`. Without any, none is ``trusted``.
        to
            A folder that gets each token as ``ID.tsr``, for ``openssl ts -verify``.

        Examples
        --------
        >>> archive.ledger.stamps()
        []
        """
        roots = load_certificates(certificates)
        with self._workspace.reading() as connection:
            values = [record.value for _, record in recorded_stamps(connection)]
            stamps = [examined(connection, value, roots) for value in values]
            tokens = {value.id: read_content(connection, value.token.digest) for value in values}
        if to is not None:
            with suppress(OSError):
                # If it cannot be made, writing the first token says why.
                Path(to).mkdir(exist_ok=True)
            for name, token in tokens.items():
                with replacing(Path(to) / f"{name}.tsr") as scratch:
                    scratch.write_bytes(token)
        return stamps

    def log(
        self,
        *,
        kind: str | None = None,
        user: str | None = None,
        since: str | None = None,
        until: str | None = None,
        limit: int | None = None,
    ) -> Iterator[LogEntry]:
        """Who did what and when, oldest first.

        Parameters
        ----------
        kind
            Such as ``station``, ``version``, ``run`` or ``note``.
        user
            A writer's name or database role.
        since, until
            The first and last date (UTC).
        limit
            Keep the newest so many.

        Examples
        --------
        >>> len(list(archive.ledger.log(kind="version")))
        1
        """
        return read_log(self._workspace.database, log_filters(kind, user, since, until), limit)
