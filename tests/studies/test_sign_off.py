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
    assert checked[2].signature == "unlisted"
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
    assert study.sign_off == "bad signature"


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
        ("study new Dam", "already"),
        ("study verify empty", "nothing to verify"),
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
    archive.stations.rename("nile", "aswan")
    page = archive.studies.report("dam", "dam.html").read_text(encoding="utf-8")
    assert "who also did the work" in page
    assert "&lt;b&gt;final" in page
    assert "nile has been renamed aswan" in page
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


def carried(archive, **options):
    """The study as an auditor with an empty archive sees it."""
    archive.bundles.export(study="dam", to="dam.zip")
    with Archive("auditor.db") as auditor:
        auditor.bundles.import_file("dam.zip")
        return auditor.studies.get("dam", **options)


@sqlite_only
@pytest.mark.parametrize("change", ["a run is retracted", "a run is taken out"])
def test_undoing_a_change_does_not_bring_an_approval_back(archive, reviewer, run, change):
    reviewer.studies.approve("dam")
    CHANGES[change](archive, run)
    if change == "a run is retracted":
        archive.runs.reinstate(run, "Right after all.")
    archive.studies.add("dam", run)
    assert archive.studies.get("dam").sign_off == "lapsed"
    reviewer.studies.approve("dam")
    assert [one.status for one in carried(archive).approvals] == ["lapsed", "holds"]


@sqlite_only
def test_the_sign_off_line_owns_up_to_runs_in_doubt(archive, reviewer, run):
    reviewer.studies.approve("dam")
    archive.series.withdraw("nile", "Another river.")
    assert "1 run withdrawn)" in archive.studies.get("dam").sign_off
    archive.runs.retract(run, "Wrong.")
    assert reviewer.studies.approve("dam").approved
    assert archive.runs.count(approved=True) == 0


@pytest.mark.parametrize("location", ["postgres"], indirect=True)
def test_a_taking_back_ends_the_same_approvals_after_a_bundle(archive, reviewer, run, location):
    reviewer.studies.approve("dam")
    raw_sql.drop_guards(location)
    execute(location, "UPDATE gaugebook_ledger SET role = ? WHERE kind = ?", "reviewer", "approval")
    rechain(location)
    # These come through the analyst's role, so the first is not theirs to take back.
    assert "through a role that did the work" in reviewer.studies.approve("dam").sign_off
    here = reviewer.studies.approve("dam", undo=True)
    for study in (here, carried(archive)):
        assert [one.status for one in study.approvals] == ["holds", "taken back"]


@pytest.mark.parametrize("location", ["postgres"], indirect=True)
def test_work_under_another_name_is_ones_own_but_an_import_is_not(archive, run, location):
    with Archive("office.db", user="other office") as office:
        office.series.add("atbara", range(1, 30), start=1950)
        office.studies.new("weir")
        office.run("pettitt", "atbara", study="weir")
        office.bundles.export(study="weir", to="weir.zip")
    archive.bundles.import_file("weir.zip")
    (given,) = archive.studies.approve("weir").approvals
    assert (given.basis, given.self_approval) == ("role", False)
    with Archive(location, user=given.role) as under_own_name:
        assert under_own_name.studies.approve("dam").sign_off == "self-approved"


@sqlite_only
def test_verify_says_what_it_could_not_check(archive, reviewer, keys, cli):
    reviewer.studies.approve("dam")
    done = cli("study", "verify", "dam", "--signers", "allowed")
    assert ("No approval that holds is signed" in done.err, "Each file" in done.out) == (
        True,
        False,
    )
    reviewer.studies.approve("dam", sign="reviewer")
    for wrong in ("report.txt", "reviewer.pub"):
        said = cli("study", "verify", "dam", "--signers", wrong, status=2).err
        assert "lists no allowed signer" in said
    archive.ledger.seal("seal.txt", sign="stranger")
    assert "signature is unchecked" in cli("ledger", "check", "--seal", "seal.txt").out


@sqlite_only
def test_a_bundles_study_does_not_take_the_name_of_ones_own(archive, run):
    with Archive("office.db") as office:
        office.init()
        theirs = office.studies.new("dam")
        office.bundles.export(study="dam", to="dam.zip")
    archive.bundles.import_file("dam.zip")
    assert [len(archive.studies.get(name).runs) for name in ("dam", theirs.id)] == [1, 0]
