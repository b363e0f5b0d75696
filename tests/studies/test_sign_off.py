"""Studies, and what an approval is worth."""

import shutil
import subprocess
from pathlib import Path

import pytest

import raw_sql
from gaugebook import Archive, InputError
from gaugebook.studies import attachments
from store.every_kind import all_rows, execute, rechain

sqlite_only = pytest.mark.parametrize("location", ["sqlite"], indirect=True)


@pytest.fixture
def run(archive, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("report.txt").write_text("The dam.")
    archive.studies.new("dam")
    return archive.run("pettitt", "nile", study="dam")


@pytest.fixture
def reviewer(location):
    with Archive(location, user="reviewer") as opened:
        yield opened


@pytest.fixture
def keys(run):
    """Keys called after their owners, and a list that allows all but the stranger."""
    if not shutil.which("ssh-keygen"):
        pytest.skip("OpenSSH is not installed")
    for name in ("analyst", "reviewer", "stranger"):
        subprocess.run(["ssh-keygen", "-q", "-t", "ed25519", "-N", "", "-f", name], check=True)
    lines = [
        f"{name}@example.org {Path(f'{name}.pub').read_text()}" for name in ("analyst", "reviewer")
    ]
    Path("allowed").write_text("".join(lines))


CHANGES = {
    "a run is added": lambda archive, run: archive.run("spearman", "nile", study="dam"),
    "a hindcast is added": lambda archive, run: archive.forecasts.hindcast(
        "persistence", "nile", study="dam"
    ),
    "a run is taken out": lambda archive, run: archive.studies.remove("dam", run),
    "a run is retracted": lambda archive, run: archive.runs.retract(run, "Wrong."),
    "a file is attached": lambda archive, run: archive.studies.attach("dam", "report.txt"),
    "a run is given a file": lambda archive, run: archive.runs.attach(run, "report.txt"),
}


@pytest.mark.parametrize("change", CHANGES)
def test_an_approval_lapses_when(archive, reviewer, run, change):
    assert reviewer.studies.approve("dam").approved
    assert archive.runs.count(approved=True) == 1
    CHANGES[change](archive, run)
    assert [one.status for one in archive.studies.get("dam").approvals] == ["lapsed"]
    assert archive.runs.count(approved=True) == 0


@sqlite_only
def test_a_note_or_revised_data_leaves_it_standing_and_the_doubt_in_view(
    archive, reviewer, run, cli
):
    reviewer.studies.approve("dam")
    archive.runs.note(run, "Seen.")
    archive.series.add("nile", [750], start=1970)
    (shown,) = cli("study", "show", "dam", "--json").json
    assert (shown["approved"], shown["runs"], shown["stale"]) == (True, [run.id], [run.id])
    assert f"data has been revised: {run.short_id}" in cli("study", "show", "dam").out
    with pytest.raises(InputError, match="no approval to take back"):
        archive.studies.approve("dam", undo=True)
    assert reviewer.studies.approve("dam", undo=True).sign_off == "taken back"


@sqlite_only
def test_a_signature_counts_only_when_it_is_checked_and_names_its_key(archive, reviewer, keys, cli):
    for key in ("reviewer", "analyst", "stranger"):
        reviewer.studies.approve("dam", sign=key)
    unchecked = archive.studies.get("dam").approvals
    assert {(one.basis, one.signature) for one in unchecked} == {("name", "unchecked")}
    checked = archive.studies.get("dam", signers="allowed").approvals
    assert [(one.basis, one.signer, one.self_approval) for one in checked] == [
        ("signature", "reviewer@example.org", False),
        ("signature", "analyst@example.org", True),
        ("name", None, False),
    ]
    assert checked[1].sentence.startswith("Approved in the name of reviewer by one who also did")
    assert (
        "not an allowed signer's"
        in cli("study", "verify", "dam", "--signers", "allowed", status=1).out
    )


def test_the_owner_of_the_database_cannot_alter_what_was_signed(archive, reviewer, keys, location):
    reviewer.studies.approve("dam", "With doubts.", sign="reviewer")
    raw_sql.drop_guards(location)
    execute(location, "UPDATE gaugebook_ledger SET body = replace(body, ?, ?)", "With", "Without")
    rechain(location)
    study = archive.studies.get("dam", signers="allowed")
    assert (study.approvals[0].text, study.approved) == ("Without doubts.", False)


@pytest.mark.parametrize("location", ["postgres"], indirect=True)
def test_a_role_that_also_did_the_work_vouches_for_nobody(reviewer, run):
    (given,) = reviewer.studies.approve("dam").approvals
    assert (given.basis, "which also did the work" in given.sentence) == ("name", True)


@sqlite_only
def test_bad_input_records_nothing(archive, run, cli, location, monkeypatch):
    monkeypatch.setattr(attachments, "LARGEST_ATTACHMENT", 3)
    archive.studies.new("empty")
    before = all_rows(location)
    for command, message in [
        ("study new dam", "already"),
        ("study approve empty", "is empty"),
        ("study approve dam --sign report.txt", "ssh-keygen|could not sign"),
        ("study remove empty last", "own last run"),
        ("run pettitt nile --study damm", "Did you mean dam"),
        ("attach report.txt --study dam", "over the limit"),
        ("attach absent.txt --study dam", "no file"),
        ("attach report.txt", "one of the two"),
    ]:
        said = cli(*command.split(), status=2).err
        assert any(part in said for part in message.split("|")), said
    assert all_rows(location) == before


@sqlite_only
def test_a_page_shows_users_text_as_text(archive, run):
    archive.studies.attach("dam", "report.txt", "<b>final</b>")
    archive.studies.approve("dam", "<script>")
    page = archive.studies.report("dam", "dam.html").read_text(encoding="utf-8")
    assert "who also did the work" in page
    assert "&lt;b&gt;final" in page
    assert "<script>" not in page


@sqlite_only
def test_a_seal_is_held_to_the_allowed_signers(archive, keys, cli):
    def check(status):
        return cli("ledger", "check", "--seal", "seal.txt", "--signers", "allowed", status=status)

    for key, fault in ((None, "no SSH signature"), ("stranger", "not an allowed signer's")):
        archive.ledger.seal("seal.txt", sign=key)
        assert fault in check(2).err
    cli("ledger", "seal", "-o", "seal.txt", "--sign", "reviewer")
    text = Path("seal.txt").read_text()
    Path("seal.txt").write_text("".join(f"> {line}\r\n" for line in text.splitlines()))
    assert "signed by the key of reviewer@example.org" in check(0).out
    Path("seal.txt").write_text(text.replace("by: ", "by: not "))
    assert "is false" in check(2).err


@sqlite_only
def test_a_wrong_key_can_be_taken_back_and_whoever_chose_the_runs_did_work(
    reviewer, keys, cli, run
):
    reviewer.studies.approve("dam", sign="stranger")
    reviewer.studies.approve("dam", undo=True)
    assert "taken back on" in cli("study", "verify", "dam", "--signers", "allowed").out
    reviewer.studies.new("chosen")
    reviewer.studies.add("chosen", run)
    assert reviewer.studies.approve("chosen").sign_off == "self-approved"
