"""Keeping a file with a run or a study."""

from pathlib import Path
from typing import Literal

from gaugebook.errors import InputError
from gaugebook.files import PathLike
from gaugebook.model.record.content import Content, KeptFile
from gaugebook.model.study import Attachment, AttachmentRecord
from gaugebook.store.queries.actions import by_whom, linked_to
from gaugebook.workspace import Workspace

LARGEST_ATTACHMENT = 256 * 2**20


def attach(
    workspace: Workspace, path: PathLike, on: Literal["run", "study"], target: str, text: str | None
) -> Attachment:
    """The same file again is not recorded twice."""
    file = Path(path)
    if not file.is_file():
        raise InputError(f"There is no file {file}. To attach a folder, zip it first.")
    if file.stat().st_size > LARGEST_ATTACHMENT:
        raise InputError(
            f"{file} is over the limit of {LARGEST_ATTACHMENT >> 20} MiB for an attachment. Keep "
            "it elsewhere, and attach a note with its place and its SHA-256 digest."
        )
    content = Content.of(data := file.read_bytes())
    kept = KeptFile(file.name, content.digest, len(data))
    with workspace.writing() as writer:
        held = [
            entry.read().value for entry in linked_to(writer.connection, "attachment", [target])
        ]
        same: list[Attachment] = [one for one in held if one.file.name == kept.name][-1:]
        if same and same[0].file == kept:
            return same[0]
        new = Attachment(**by_whom(writer, text), on=on, target=target, file=kept)
        writer.append([AttachmentRecord.of(new, [content])])
    return new
