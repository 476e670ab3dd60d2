from pathlib import Path

import pytest

from analysis.exports.formats import FORMATS, write
from analysis.revisions import storage as frozen
from analysis.revisions.models import Revision
from analysis.revisions.services import issue_revision
from teams.actions.services import add_action
from teams.common.errors import RefusedError
from teams.fmea.cells import Edit, edit_cells
from teams.fmea.modes import add_modes, archive_modes
from teams.projects.services import update_project
from teams.rating.agreed_values import AgreedValueInput, agree
from tests.exports.files import all_text, csv_records, records, workbook
from tests.support.cast import MODES, client_of


def change_much(cast):
    actor, (seal, shaft, motor) = cast.facilitator, cast.modes
    edit_cells(actor=actor, edits=[Edit(seal.pk, "cause", "Dry running")])
    add_action(actor=actor, mode=seal, text="Fit a level switch", after={"O": 2})
    agree(actor=actor, agreed_values=[AgreedValueInput(shaft.pk, "O", 9)])
    archive_modes(actor=actor, modes=[motor])
    add_modes(actor=actor, rows=[{"name": "Impeller erodes"}])
    update_project(actor=actor, name="Feed pump")
    cast.rank()


def test_only_a_facilitator_issues_and_each_gets_the_next_number(cast):
    address = cast.url("revisions")
    assert client_of(cast.experts[0]).post(address, {"note": "Mine"}).status_code == 403
    client = client_of(cast.facilitator)
    assert "required" in client.post(address, {"note": " "}).text
    long_note = client.post(address, {"note": "x" * 2001}).text
    assert "the limit is 2,000" in long_note
    assert "x" * 2001 in long_note
    for note in ("First", "<b>Second</b>"):
        page = client.post(address, {"note": note}, follow=True)
    assert "&lt;b&gt;Second" in page.text
    assert list(Revision.objects.values_list("number", "issued_by")) == [
        (2, "Facilitator"),
        (1, "Facilitator"),
    ]
    assert cast.project.events.first().verb == "Issued a revision"


def test_an_empty_worksheet_is_not_issued(cast):
    with pytest.raises(RefusedError, match="empty"):
        issue_revision(actor=cast.outsider, note="Nothing")


def test_a_revision_never_changes_and_exports_in_every_format(ranked):
    revision, client = (
        issue_revision(actor=ranked.facilitator, note="Design review"),
        client_of(ranked.viewer),
    )

    def exported(form):
        return client.post(ranked.url("exports"), {"format": form, "revision": revision.pk})

    before = exported("csv").content
    assert before == client.post(ranked.url("exports"), {"format": "csv"}).content
    change_much(ranked)
    ranked.project.runs.all().delete()

    assert exported("csv").content == before
    for form in FORMATS:
        response = exported(form)
        text = all_text(response.content)
        assert "pump-revision-1-" in response["Content-Disposition"]
        assert MODES[2] in text
        assert "Dry running" not in text
        assert form.startswith("csv") or "Design review" in text
    page = client.get(ranked.url("revision", 1)).text
    assert MODES[2] in page
    assert "Impeller erodes" not in page


@pytest.mark.once
def test_revisions_compare_with_each_other_and_with_the_working_copy(ranked):
    client = client_of(ranked.facilitator)
    issued = client.post(ranked.url("api-revisions"), {"note": "First"}, "application/json")
    assert (issued.status_code, issued.json()["number"]) == (201, 1)
    address = ranked.url("api-revision-changes", 1)
    assert client.get(address).json() == {"project": [], "structure": [], "modes": []}

    change_much(ranked)
    issue_revision(actor=ranked.facilitator, note="Second")
    changes = client.get(address, {"to": 2}).json()
    assert changes == client.get(address).json()
    assert changes["project"] == [{"subject": "Name", "before": "Pump", "after": "Feed pump"}]
    assert {m["code"]: (m["kind"], [tuple(e.values()) for e in m["edits"]]) for m in changes["modes"]} == {
        "FM1": (
            "changed",
            [("Cause", "", "Dry running"), ("Action 1", "", "Prevention · Fit a level switch · Open · O 2")],
        ),
        "FM2": ("changed", [("Level of O", "2", "9")]),
        "FM3": ("removed", []),
        "FM4": ("added", []),
    }
    page = client.get(ranked.url("revision-comparison"), {"before": 1, "after": 2}).text
    assert "1 added, 1 removed, 2 changed" in page
    assert client.get(ranked.url("revision-comparison"), {"before": 3}).status_code == 404
    results = client.get(ranked.url("api-revision", 1)).json()["results"]
    assert results["methods"]["rpn"]["scores"] == [140, 60, 150]
    assert [each["number"] for each in client.get(ranked.url("api-revisions")).json()["results"]] == [2, 1]


def test_an_outsider_sees_no_revision(cast):
    issue_revision(actor=cast.facilitator, note="First")
    addresses = [cast.url(route, 1) for route in ("revision", "api-revision", "api-revision-changes")]
    for address in [*addresses, cast.url("revisions"), cast.url("revision-comparison") + "?before=1"]:
        assert client_of(cast.viewer).get(address).status_code == 200
        assert client_of(cast.outsider).get(address).status_code == 404


def test_the_first_stored_format_still_opens():
    document = frozen.load(Path(__file__).with_name("revision-format-1.npz").read_bytes(), with_working=True)
    assert [row["RPN"] for row in csv_records(write(document, "csv").content)] == ["420", "50", "8", ""]
    assert records(workbook(write(document, "working").content)["RPN"])[1]["Score"] == 420
    assert document.modes[1].actions[0].due.isoformat() == "2020-01-31"


def test_a_newer_format_asks_for_an_upgrade(cast, monkeypatch):
    with monkeypatch.context() as later:
        upgrades = [*frozen.REVISION_FORMAT.upgrades, lambda stored: stored]
        later.setattr(frozen.REVISION_FORMAT, "upgrades", upgrades)
        revision = issue_revision(actor=cast.facilitator, note="First")
    with pytest.raises(RefusedError, match="Upgrade"):
        frozen.load(revision.content)
