"""What release 0.1.0 wrote is read exactly, and no format changes without a new version."""

import base64
import dataclasses
import hashlib
import io
import json
import zipfile
from pathlib import Path

import numpy as np
import pytest

from analysis.engine.methods.registry import METHODS
from analysis.project_file.tables import PROJECT_FILE_FORMAT, TABLES
from analysis.results import trust_codecs
from analysis.results.codecs import Format, NewerFormatError, record, versioned
from analysis.results.packing import pack
from analysis.results.ranking_results import RESULTS_FORMAT, RankingResults
from analysis.results.snapshot import SNAPSHOT_FORMAT, Snapshot
from analysis.results.working import WORKING_FORMAT, pack_working, unpack_working
from analysis.revisions.services import issue_revision
from analysis.revisions.storage import REVISION_FORMAT, dump, load
from teams.common.errors import RefusedError
from tests.project_file.test_project_file import download, use_everything
from tests.project_file.test_reading import VERSION_1, read, with_value
from tests.support.cast import make_user

TESTS = Path(__file__).parent.parent
FORMATS = {
    "snapshot": SNAPSHOT_FORMAT,
    "results": RESULTS_FORMAT,
    "working": WORKING_FORMAT,
    "agenda": trust_codecs.AGENDA_FORMAT,
    "thresholds": trust_codecs.THRESHOLDS_FORMAT,
    "stability": trust_codecs.STABILITY_FORMAT,
    "revision": REVISION_FORMAT,
    "project file": PROJECT_FILE_FORMAT,
}


def kept(table):
    with zipfile.ZipFile(TESTS / "system/releases/0.1.0.zip") as backup:
        columns = json.loads(backup.read("manifest.json"))["tables"][table]["columns"]
        return dict(zip(columns, json.loads(backup.read(f"tables/{table}.jsonl")), strict=True))


def contents(archive):
    """Everything in an archive, and in those within it, read without the codecs."""
    with np.load(io.BytesIO(archive)) as parts:
        arrays = {name: parts[name] for name in parts if name != "facts.json"}
        return json.loads(parts["facts.json"]), {
            name: contents(array.tobytes()) if array.dtype == np.uint8 else (array.shape, array.tobytes())
            for name, array in arrays.items()
        }


def as_today(stored, name):
    """What 0.1.0 stored, with what later versions add. Written out here, and not taken from the upgrades."""
    facts, arrays = stored[0]["facts"], stored[1]
    if name == "snapshot":
        new = facts | {"modes": [[*mode, ""] for mode in facts["modes"]], "effects": []}
        return {"version": 2, "facts": new}, arrays | {
            "failures": ((0,), b""),
            "with_severity": ((0,), b""),
            "links": ((0, 2), b""),
            "replaced": ((0, 3), b""),
        }
    document = facts["document"] | {"effects": [], "effect_levels": [], "structure": {}}
    document["agenda"] = agenda_as_today(document["agenda"])
    snapshot = as_today(arrays["snapshot"], "snapshot")
    return stored[0] | {"facts": facts | {"format": 2, "document": document}}, arrays | {"snapshot": snapshot}


def agenda_as_today(old):
    added = {"effect": None, "straddles_severe": False, "was": None, "hides_high": False}
    return old and {
        "version": 2,
        "value": old | {"items": [item | added for item in old["items"]]},
    }


def test_a_kept_run_is_written_again_as_it_was():
    run = kept("analysis_run")
    snapshot, results, working = (base64.b64decode(run[part]) for part in ("snapshot", "results", "working"))
    ranking = RankingResults.from_bytes(results, Snapshot.from_bytes(snapshot))
    assert contents(ranking.snapshot.to_bytes()) == as_today(contents(snapshot), "snapshot")
    assert contents(ranking.to_bytes()) == contents(results)
    assert contents(pack_working(unpack_working(working))) == contents(working)


@pytest.mark.parametrize("part", ["agenda", "thresholds", "stability"])
def test_a_kept_sensitivity_analysis_is_written_again_as_it_was(part):
    codec, stored = getattr(trust_codecs, f"STORED_{part.upper()}"), kept("analysis_study")[part]
    assert stored
    assert codec.encode(codec.decode(stored)) == (agenda_as_today(stored) if part == "agenda" else stored)


def test_a_kept_revision_is_written_again_as_it_was():
    first = (TESTS / "revisions/revision-format-1.npz").read_bytes()
    for content in (first, base64.b64decode(kept("analysis_revision")["content"])):
        assert contents(dump(load(content, with_working=True))) == as_today(contents(content), "revision")


def test_a_project_file_has_the_kept_tables_and_columns(ranked):
    old, new = json.loads(VERSION_1.read_text()), json.loads(download(ranked))
    assert new.keys() == old.keys()
    for name, table in old["tables"].items():
        assert new["tables"][name]["columns"][: len(table["columns"])] == table["columns"]


def keys_in(value, path=""):
    """Every key's path, and the length of each record that is stored by position."""
    if isinstance(value, dict):
        if path.endswith("/parameters"):  # A new method or parameter is no new format.
            return {path}
        named = (("*" if name in METHODS else name, inner) for name, inner in value.items())
        return {path} | {key for name, inner in named for key in keys_in(inner, f"{path}/{name}")}
    if isinstance(value, list):
        is_record = len({type(each) for each in value} & {int, str, dict}) > 1
        return {f"{path}:{len(value)}" if is_record else path}.union(*(keys_in(each, path) for each in value))
    return {path}


def test_no_formats_keys_change_without_a_new_version(cast):
    """For a new version, add a line to stored-keys.json. Never change one that has been released."""
    use_everything(cast)
    run = cast.project.runs.first()
    sensitivity = run.sensitivity_or_none

    def of_archive(content):
        facts, arrays = contents(content)
        return keys_in(facts) | set(arrays)

    revision = contents(cast.project.revisions.get().content)
    facts = revision[0]["facts"]
    facts["stability"] = facts["document"]["agenda"] = None  # formats of their own
    found = {
        "snapshot": of_archive(run.snapshot),
        "results": of_archive(run.results),
        "working": keys_in(contents(run.working)[0]),
        **{name: keys_in(getattr(sensitivity, name)) for name in ("agenda", "thresholds", "stability")},
        "revision": keys_in(revision[0]) | set(revision[1]),
        "project file": {f"{table.name}/{column}" for table in TABLES for column in table.columns},
    }
    digests = {
        f"{name} {FORMATS[name].version}": hashlib.sha256(" ".join(sorted(keys)).encode()).hexdigest()[:16]
        for name, keys in found.items()
    }
    known = json.loads((TESTS / "data/stored-keys.json").read_text())
    assert {name: known.get(name) for name in digests} == digests, json.dumps(digests)


def test_no_field_of_the_engines_results_is_forgotten(ranked):
    run = ranked.project.runs.first()
    ranking, [threshold, *_others] = run.load_ranking(), run.load_thresholds()
    for codec, value in (
        (trust_codecs.ASSESSMENT, ranking.assessment),
        (trust_codecs.STABILITY, ranking.stability),
        (trust_codecs.AGENDA, trust_codecs.STORED_AGENDA.decode(kept("analysis_study")["agenda"])),
        (trust_codecs.THRESHOLD, threshold),
    ):
        assert codec.encode(value) == dataclasses.asdict(value)


def test_upgrades_run_in_order_from_the_stored_version():
    @dataclasses.dataclass
    class Life:
        duration: int

    in_hours, in_minutes = (
        (lambda old: {"hours": old["days"] * 24}),
        (lambda old: {"minutes": old["hours"] * 60}),
    )
    codec = versioned(Format([in_hours, in_minutes]), record(Life, "minutes=duration"))
    assert codec.decode({"days": 2}) == codec.decode({"version": 2, "value": {"hours": 48}}) == Life(2880)
    assert codec.encode(Life(5)) == {"version": 3, "value": {"minutes": 5}}
    assert codec.decode(codec.encode(Life(5))) == Life(5)
    with pytest.raises(NewerFormatError, match="version 4, and this installation reads up to 3"):
        codec.decode({"version": 4})


def test_an_upgrade_can_change_an_archives_facts_and_arrays(monkeypatch):
    def upgrade(stored):
        facts, arrays = stored
        return facts | {"tolerance": facts["tolerance"] + 1}, {**arrays, "agreed": np.array([[0.0, 0, 7]])}

    first = base64.b64decode(kept("analysis_run")["snapshot"])
    monkeypatch.setattr(SNAPSHOT_FORMAT, "upgrades", [*SNAPSHOT_FORMAT.upgrades, upgrade])
    second = Snapshot.from_bytes(first).to_bytes()
    assert contents(second)[0]["version"] == SNAPSHOT_FORMAT.version > 2
    again = Snapshot.from_bytes(second)
    assert (again.tolerance, again.agreed.tolist()) == (
        contents(first)[0]["facts"]["tolerance"] + 1,
        [[0, 0, 7]],
    )


@pytest.mark.parametrize("name", FORMATS)
def test_each_format_upgrades_the_older_and_refuses_the_newer(cast, monkeypatch, name):
    upgraded, user = [], make_user("Importer")
    with monkeypatch.context() as later:
        upgrades = [*FORMATS[name].upgrades, lambda stored: upgraded.append(stored) or stored]
        later.setattr(FORMATS[name], "upgrades", upgrades)
        read(user, VERSION_1.read_bytes())
        assert upgraded
        cast.rate_everything()
        cast.rank()
        issue_revision(actor=cast.facilitator, note="First")
        newer = download(cast)
    with pytest.raises(RefusedError, match=r"newer .*Upgrade") as refusal:
        read(user, newer)
    assert "damaged" not in refusal.value.message


def test_a_sensitivity_analysis_of_the_wrong_form_is_not_imported(db):
    wrong = base64.b64encode(pack({"value": {"items": [{}]}}, {})).decode()
    with pytest.raises(RefusedError, match="studies, row 1: a value has the wrong form"):
        read(make_user("Importer"), with_value("studies", "agenda", wrong))
