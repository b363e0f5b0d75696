"""A bundle that is not wholly sound is refused before anything is created."""

import copy
import random
import stat
import zipfile

import pytest

from exchange.forgery import pack, records_of, unpack, with_new_sums, with_records
from gaugebook import Archive, InputError
from gaugebook.exchange.bundle import open_bundle
from gaugebook.forecasts.external.method import EXTERNAL_FORECAST
from gaugebook.forecasts.hindcast.method import HINDCAST
from gaugebook.forecasts.track_record.method import FORECAST_SCORE
from rivers import NILE_CSV
from store.every_kind import canonical, fill, sha256


@pytest.fixture(scope="module")
def sound(tmp_path_factory):
    folder = tmp_path_factory.mktemp("sound")
    with Archive(folder / "sender.db", user="sender") as sender:
        sender.import_file(NILE_CSV, station="nile")
        fill(sender)
        sender.bundles.export(all=True, to=folder / "all.zip")
    return folder / "all.zip"


@pytest.fixture(scope="module")
def members(sound):
    return unpack(sound)


@pytest.fixture
def refusal(tmp_path):
    """The message with which a file, or a bundle of these members, is refused."""

    def refuse(given):
        path = pack(tmp_path / "forged.zip", given) if isinstance(given, dict) else given
        with Archive(tmp_path / "new.db") as archive, pytest.raises(InputError) as caught:
            archive.bundles.import_file(path)
        assert {file.suffix for file in tmp_path.iterdir()} <= {".zip"}
        return str(caught.value)

    return refuse


def test_the_forger_can_make_a_bundle_that_passes(members, tmp_path):
    assert with_records(members, records_of(members)).keys() == members.keys()
    forged = pack(tmp_path / "same.zip", with_records(members, records_of(members)))
    with Archive(tmp_path / "new.db") as archive:
        assert archive.bundles.import_file(forged).added["run"] == 3


def test_any_file_that_is_changed_removed_or_added_is_damage(members, refusal):
    for name, data in members.items():
        assert name in refusal({**members, name: data + b"\n"})
        without = {key: value for key, value in members.items() if key != name}
        assert f"{name} is missing" in refusal(without)
        if name != "SHA256SUMS":
            assert f"{name} is missing" in refusal(with_new_sums(without))
    added = {**members, "sitecustomize.py": b"raise SystemExit"}
    assert "sitecustomize.py has been added" in refusal(added)
    assert "belongs to none of its records" in refusal(with_new_sums(added))


def test_new_sums_do_not_hide_an_edit_to_the_readable_copy(members, refusal):
    for name in (name for name in members if "/" in name):
        edited = members[name][:-1] + bytes([members[name][-1] ^ 1])
        assert f"{name} does not" in refusal(with_new_sums({**members, name: edited}))


def test_no_path_may_leave_the_folder(members, refusal):
    for name in ("../x", "/etc/x", "a/../../x", "..\\x", "C:/x", "C:x", "../"):
        assert "leaves the bundle's folder" in refusal(with_new_sums({**members, name: b""}))
    link = zipfile.ZipInfo("link")
    link.external_attr = stat.S_IFLNK << 16
    assert "is a link" in refusal({**members, link: b"/etc"})


def test_a_zip_file_that_could_mislead_or_swamp_is_refused(members, refusal):
    with pytest.warns(UserWarning, match="Duplicate name"):
        assert "twice" in refusal({**members, zipfile.ZipInfo("records.jsonl"): b""})
    squeezed = zipfile.ZipInfo("other")
    squeezed.compress_type = zipfile.ZIP_BZIP2
    assert "another method" in refusal({**members, squeezed: b""})
    small = {name: data for name, data in members.items() if not data.startswith(b"PK")}
    assert "would expand" in refusal({**small, "zeros": bytes(200 * 2**20)})
    assert "not a gaugebook bundle" in refusal({"nile.csv": NILE_CSV.read_bytes()})
    assert "not a whole zip file" in refusal(NILE_CSV)
    assert "cannot be read" in refusal(NILE_CSV.with_name("absent.zip"))
    assert "cannot be read" in refusal(NILE_CSV.parent)


def test_a_cut_or_a_flipped_bit_is_refused_or_harmless(sound, members, tmp_path):
    data, rng, path = sound.read_bytes(), random.Random(0), tmp_path / "hurt.zip"
    refused = 0
    for attempt in range(150):
        hurt = bytearray(data)
        # Half of the harm falls on the zip file's own directory.
        place = len(data) - 1 - rng.randrange(len(data) if attempt % 2 else 2500)
        hurt[place] ^= 1 << rng.randrange(8)
        path.write_bytes(hurt if attempt % 10 else data[:place])
        try:
            with open_bundle(path) as bundle:
                assert bundle.digest == sha256(members["SHA256SUMS"])
        except InputError:
            refused += 1
    assert refused > 100


def edited(members, kind, path, value):
    """The bundle with one key changed in its last record of this kind."""
    records = records_of(members)
    # Of versions, the Nile's.
    fitting = [one for one in records if one["kind"] == kind and one.get("name") != "peaks"]
    holder = fitting[-1]
    *outer, key = [int(step) if step.isdigit() else step for step in path.split(".")]
    for step in outer:
        holder = holder[step]
    holder[key] = value
    return with_records(members, records)


@pytest.mark.parametrize(
    ("kind", "path", "value", "message"),
    [
        ("run", "format", 1, "not in canonical form"),
        ("code", "files.extra", "0" * 64, "its digest does not follow"),
        ("run", "code.kept", ["0" * 64], "its kept code is missing"),
        ("run", "format", 3, "newer release of gaugebook. Nothing was imported. Upgrade"),
        ("note", "kind", "plugin", "no record of kind 'plugin'"),
        ("note", "kind", "import", "no record of kind 'import'"),
        ("note", "run", "0" * 32, "its run is missing"),
        ("note", "id", "0" * 31, "its key id"),
        ("note", "time", "2024-13-01T00:00:00.000000Z", "its key time"),
        ("note", "surplus", 1, "its key surplus"),
        ("station", "latitude", 91.0, "from -90 to 90"),
        ("station", "id", "nul\0", "station id cannot hold"),
        ("version", "number", 2**31, "its key number"),
        ("version", "extends", 2, "that it extends is missing"),
        ("version", "station", "absent", "its station is missing"),
        ("version", "data.unit", "cfs", "its digest does not follow"),
        ("version", "mean", 900.0, "its mean is not"),
        ("version", "count", 99, "its count is not"),
        ("environment", "packages.numpy", "2\n--index-url=x", "one line"),
        ("run", "seed", 1, "its fingerprint does not follow"),
        ("run", "environment", "0" * 64, "its environment is missing"),
        ("run", "inputs.0.version", 1, "its input nile/flow@1 is missing"),
        ("run", "inputs.0.last", "lately", "its key inputs.0.last"),
        ("run", "status", "failed", "its status does not agree"),
        ("run", "values", [["a", 1], ["a", 2]], "its values does not agree"),
        ("run", "values", [["nul\0", 1]], "name cannot hold"),
        ("run", "values", [["a", [1]]], "cannot be read"),
        ("run", "forecast.value", [1.0], "cannot be read"),
    ],
)
def test_a_forged_record_must_be_one_that_the_archive_could_have_written(
    members, refusal, kind, path, value, message
):
    assert message in refusal(edited(members, kind, path, value))


def test_no_key_of_any_record_may_be_absent_or_of_another_type(members, refusal):
    records = records_of(members)
    for position in {record["kind"]: at for at, record in enumerate(records)}.values():
        for key, value in records[position].items():
            rest = {name: item for name, item in records[position].items() if name != key}
            for broken in (rest, {**rest, key: 7 if isinstance(value, list) else [[]]}):
                lines = "".join(f"{canonical(body)}\n" for body in [*records[:position], broken])
                forged = with_new_sums({**members, "records.jsonl": lines.encode()})
                # A key of format 2 may be absent, but the files beside the record then disagree.
                later = ("private", "outputs", "files", "made_by", "cautions", "meaning")
                optional = broken is rest and key in later
                assert f"line {position + 1} of records.jsonl" in refusal(forged) or optional, key


def test_a_run_cannot_pose_as_one_of_the_platforms_own(members, refusal):
    for method in (HINDCAST.name, EXTERNAL_FORECAST.name, FORECAST_SCORE.name):
        records = records_of(members)
        *records, run = records[
            : max(at for at, one in enumerate(records) if one["kind"] == "run") + 1
        ]
        run["method"] = method
        work = {key: run[key] for key in ("method", "method_version", "params", "seed")}
        work["inputs"] = [{key: run["inputs"][0][key] for key in ("digest", "selection")}]
        run["fingerprint"] = sha256(canonical(work))
        assert f'is unsound: "{method}' in refusal(with_records(members, [*records, run]))


def test_no_record_may_come_twice(members, refusal):
    records = records_of(members)
    for record in {record["kind"]: record for record in records}.values():
        assert "comes twice" in refusal(with_records(members, [*records, record]))


def test_a_record_must_be_canonical_text(members, refusal):
    for line in (
        b"{",
        b"[" * 100_000,
        b"[]",
        b"\xff",
        b"",
        members["records.jsonl"].replace(b":", b": ", 1),
    ):
        assert "line 1 of" in refusal(with_new_sums({**members, "records.jsonl": line + b"\n"}))
    newer = with_new_sums({**members, "bundle.json": b'{"format": 3}'})
    assert "newer release" in refusal(newer)


def test_a_few_bytes_cannot_claim_all_the_memory(members, refusal):
    records = records_of(members)[:2]
    flags = canonical([["e", 10**15]]).encode()
    for change, message in [({"length": 10**9 - 1}, "length"), ({"flags": sha256(flags)}, "flags")]:
        station, version = copy.deepcopy(records)
        version["data"] |= change
        version["digest"] = sha256(canonical(version["data"]))
        forged = {**members, f"contents/{sha256(flags)}.json": flags}
        forged["records.jsonl"] = f"{canonical(station)}\n{canonical(version)}\n".encode()
        assert f"its {message}" in refusal(with_new_sums(forged))


def test_another_record_under_a_known_id_is_a_clash(sound, members, tmp_path):
    with Archive(tmp_path / "new.db") as archive:
        archive.bundles.import_file(sound)
        head = archive.ledger.head()
        for kind, key in (("run", "summary"), ("note", "text")):
            forged = pack(tmp_path / "forged.zip", edited(members, kind, key, "Otherwise."))
            with pytest.raises(InputError, match=f"{kind} .* is different in each"):
                archive.bundles.import_file(forged)
        assert archive.ledger.head() == head


def test_a_derived_version_must_be_what_its_run_yielded(members, refusal):
    records = records_of(members)
    other = next(one["id"] for one in records if one["kind"] == "run" and "outputs" not in one)
    next(one for one in records if "made_by" in one)["made_by"] = other
    assert "the run that yields it is missing" in refusal(with_records(members, records))
