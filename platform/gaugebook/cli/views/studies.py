"""How studies, attachments and approvals are printed."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

from gaugebook.cli.views.output import show, show_table
from gaugebook.cli.views.runs import series_of, state
from gaugebook.display.wording import count_of, short_time

if TYPE_CHECKING:
    from gaugebook.archive.types import Attachment, SignOff, StudyState


def show_study(study: "StudyState") -> None:
    show(f"Study {study.name}, started by {study.user} on {study.time[:10]}", style="bold")
    if study.text:
        show(study.text, indent=2)
    show()
    rows = [(run.short_id, run.method, series_of(run), run.user, state(run)) for run in study.runs]
    if rows:
        show_table(("run", "method", "series", "by", "state"), rows, indent=2)
        show()
    show_attachments(study.attachments)
    show_standing(study)


def show_standing(study: "StudyState") -> None:
    for doubt in study.doubts:
        show(doubt, style="yellow", indent=2)
    show_approvals(study.approvals)
    show(f"Sign-off now: {study.sign_off}.", style="bold", indent=2)


def summary(study: "StudyState") -> str:
    return f"{count_of(len(study.runs), 'run')} and {count_of(len(study.attachments), 'file')}"


def show_attachments(attachments: Iterable["Attachment"]) -> None:
    for one in attachments:
        file, on = one.file, f" on run {one.target[:8]}" if one.on == "run" else ""
        told = f"{file.size:,} bytes, {file.digest[:12]}, by {one.user} on {one.time[:10]}"
        show(f"Attached{on}: {file.name} ({told}) {one.text}".strip(), indent=2)


def show_approvals(approvals: Iterable["SignOff"]) -> None:
    for one in approvals:
        style = "green" if one.counts else "red" if one.status == "holds" else "yellow"
        remark = f" Remark: {one.text}" if one.text else ""
        show(f"{short_time(one.time)} UTC: {one.sentence}{remark}", style=style, indent=2)
