from datetime import timedelta
from functools import partial

import pytest
import typst
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse
from django.utils import timezone

from analysis.exports import services as exports
from analysis.exports.formats import FORMATS
from analysis.exports.models import Export
from analysis.reliability.components import add_component
from analysis.revisions.services import issue_revision
from analysis.runs.settings import update_settings
from teams.actions.services import add_action
from teams.fmea.cells import Edit, edit_cells
from teams.fmea.modes import add_modes
from teams.jobs.runner import run_waiting
from teams.projects.services import archive_project, update_project
from teams.rating.agreed_values import AgreedValueInput, agree
from tests.exports.files import all_text, csv_records, records, sheet_text, workbook
from tests.support.cast import MODES, client_of

EXPERTS = ("Designer", "Operator", "Inspector")


def fetch(cast, form, who=None, **more):
    return client_of(who or cast.viewer).post(cast.url("exports"), {"format": form, **more})


@pytest.fixture
def large(monkeypatch):
    monkeypatch.setattr(exports, "MOST_MODES_AT_ONCE", 2)


def test_a_small_export_downloads_at_once_in_the_deciding_order(ranked):
    update_settings(actor=ranked.facilitator, decide_by="rpn")
    ranked.rank()
    response = fetch(ranked, "csv")
    assert response["Content-Disposition"] == 'attachment; filename="pump-ranking.csv"'
    rows = csv_records(response.content)
    # 5 × 6 × 5, 7 × 5 × 4 and 10 × 2 × 3.
    assert [(row["Failure mode"], row["RPN"]) for row in rows] == [
        (MODES[2], "150"),
        (MODES[0], "140"),
        (MODES[1], "60"),
    ]
    assert all(row["Rank range"] for row in rows)


@pytest.mark.once
def test_the_workbook_has_the_ratings_scales_agenda_and_reliability(ranked):
    add_component(actor=ranked.facilitator, name="Drive bearing", low=17, likely=20, high=23)
    book = workbook(fetch(ranked, "xlsx").content)
    seal = {row["Expert"]: row["Occurrence (1-10)"] for row in records(book["Ratings"]) if row["ID"] == "FM1"}
    assert seal == {"Designer": 2, "Operator": 5, "Inspector": 8}
    assert records(book["Scales"])[0]["Term"] == "Hazardous"
    assert {(row["ID"], row["Factor"], row["Ratings"]) for row in records(book["Agenda"])} == {
        ("FM1", "Occurrence", "2 to 8"),
        ("FM3", "Detection", "2 to 8"),
    }
    assert "Drive bearing" in sheet_text(book["Reliability"])
    assert "Drive bearing" in all_text(fetch(ranked, "pdf").content)


def test_an_export_is_never_stale(ranked):
    agree(actor=ranked.facilitator, agreed_values=[AgreedValueInput(ranked.modes[1].pk, "O", 9)])
    assert "have not caught up" in client_of(ranked.viewer).get(ranked.url("exports")).text
    sheet = workbook(fetch(ranked, "xlsx").content)["Ranking"]
    assert (records(sheet)[0]["Failure mode"], records(sheet)[0]["RPN"]) == (MODES[1], 270)
    assert "stability of this ranking had not been worked out" in sheet_text(sheet)


@pytest.mark.once
def test_an_earlier_run_exports_as_it_was(ranked):
    run = ranked.project.runs.first()
    agree(actor=ranked.facilitator, agreed_values=[AgreedValueInput(ranked.modes[1].pk, "O", 9)])
    ranked.rank()
    page = client_of(ranked.viewer).get(ranked.url("working"), {"run": run.pk})
    assert f'name="run" value="{run.pk}"' in page.text
    book = workbook(fetch(ranked, "working", run=run.pk).content)
    assert [row["Score"] for row in records(book["RPN"])] == [140, 60, 150]
    assert "The project has changed since." in sheet_text(book["Ranking"])


def test_missing_results_are_said_plainly(cast):
    assert "Nothing is ranked yet" in client_of(cast.viewer).get(cast.url("exports")).text
    assert [row["Rank"] for row in csv_records(fetch(cast, "csv").content)] == ["", "", ""]


@pytest.mark.parametrize("form", ["pdf", "aiag-vda", "working"])
@pytest.mark.once
def test_an_empty_project_exports_blank_forms(cast, form):
    response = client_of(cast.outsider).post(
        reverse("exports", args=[cast.outsider.project_id]), {"format": form}
    )
    assert "Sibling" in all_text(response.content)


@pytest.mark.once
def test_an_open_round_stays_out_of_every_file(ranked):
    ranked.open_round()
    ranked.answer(0, 1, "O", 10, reason="Still a secret")
    revision = issue_revision(actor=ranked.facilitator, note="Review")
    for source in ({}, {"revision": revision.pk}):
        content = fetch(ranked, "xlsx", ranked.facilitator, **source).content
        assert "Still a secret" not in all_text(content)
        assert "Round 2 is open" in all_text(content)
        shaft = [
            row["Occurrence (1-10)"] for row in records(workbook(content)["Ratings"]) if row["ID"] == "FM2"
        ]
        assert sorted(shaft) == [2, 2, 3]


@pytest.mark.walk
def test_an_anonymous_project_names_no_expert_even_in_what_came_before(ranked):
    revision, run = issue_revision(actor=ranked.facilitator, note="Review"), ranked.project.runs.first()
    assert "Designer" in all_text(fetch(ranked, "xlsx").content)
    earlier = Export.objects.get()
    update_project(actor=ranked.facilitator, anonymous=True)

    assert client_of(ranked.viewer).get(ranked.url("export-file", earlier.pk)).status_code == 404
    asked = [(form, {}) for form in FORMATS] + [
        ("xlsx", {"revision": revision.pk}),
        ("xlsx", {"run": run.pk}),
    ]
    for form, source in asked:
        content = fetch(ranked, form, **source).content
        assert MODES[0] in all_text(content)
        assert not [name for name in EXPERTS if name in all_text(content)], (form, source)
    # In the experts' own order these would be 2, 8, 5.
    motor = [row["Detection (1-10)"] for row in records(workbook(content)["Ratings"]) if row["ID"] == "FM3"]
    assert motor == [2, 5, 8]


def test_a_large_export_is_a_job_that_only_its_requester_sees(ranked, large):
    client = client_of(ranked.viewer)
    for _twice in range(2):
        assert fetch(ranked, "csv").url == ranked.url("exports")
    export = Export.objects.get()
    assert "<progress" in client.get(ranked.url("exports")).text
    assert client.get(ranked.url("api-export-file", export.pk)).status_code == 409

    run_waiting()
    address = ranked.url("export-file", export.pk)
    assert address in client.get(ranked.url("exports")).text
    assert len(csv_records(client.get(address).content)) == 3
    for other in (ranked.facilitator, ranked.removed, ranked.outsider):
        for route in ("export-file", "api-export", "api-export-file"):
            assert client_of(other).get(ranked.url(route, export.pk)).status_code == 404
    sibling = reverse("export-file", args=[ranked.outsider.project_id, export.pk])
    assert client_of(ranked.outsider).get(sibling).status_code == 404


def test_a_sibling_project_cannot_export_this_one(ranked):
    revision, run = issue_revision(actor=ranked.facilitator, note="Review"), ranked.project.runs.first()
    client, sibling = client_of(ranked.outsider), [ranked.outsider.project_id]
    assert fetch(ranked, "csv", ranked.outsider).status_code == 404
    for source in ({"revision": revision.pk}, {"run": run.pk}):
        assert client.post(reverse("exports", args=sibling), {"format": "csv", **source}).status_code == 404
        reply = client.post(
            reverse("api-exports", args=sibling), {"format": "csv", **source}, "application/json"
        )
        assert reply.json()["error"]["field"] in source


def test_the_api_makes_small_and_large_exports(ranked, monkeypatch):
    client, address = client_of(ranked.viewer), ranked.url("api-exports")
    small = client.post(address, {"format": "csv"}, "application/json")
    assert (small.status_code, small.json()["status"]) == (201, "done")
    assert len(csv_records(client.get(small.json()["download"], headers={"Accept": "text/csv"}).content)) == 3

    monkeypatch.setattr(exports, "MOST_RATINGS_AT_ONCE", 26)
    queued = client.post(address, {"format": "aiag4"}, "application/json")
    assert (queued.status_code, queued.json()["download"]) == (202, None)
    run_waiting()
    done = client.get(ranked.url("api-export", queued.json()["id"])).json()
    assert (done["progress"], done["filename"]) == (100, "pump-aiag4.xlsx")
    assert client.get(address).json()["count"] == 2
    assert client.post(address, {"format": "doc"}, "application/json").json()["error"]["field"] == "format"


def test_a_file_with_a_warning_waits_on_the_page_beside_it(cast, monkeypatch):
    monkeypatch.setattr(typst, "Fonts", partial(typst.Fonts, include_system_fonts=False))
    edit_cells(actor=cast.facilitator, edits=[Edit(cast.modes[0].pk, "name", "密封泄漏")])
    page = client_of(cast.viewer).post(cast.url("exports"), {"format": "pdf"}, follow=True)
    assert "fonts-noto-cjk" in page.text
    assert cast.url("export-file", Export.objects.get().pk) in page.text


@pytest.mark.django_db(transaction=True)
def test_an_export_works_outside_a_transaction(cast):
    # Only there does PostgreSQL hold the reading to being read-only.
    add_component(actor=cast.facilitator, name="Drive bearing", low=17, likely=20, high=23)
    assert "Drive bearing" in all_text(fetch(cast, "xlsx").content)


def test_old_files_are_cleared_away(cast, monkeypatch):
    monkeypatch.setattr(exports, "MOST_KEPT", 2)
    fetch(cast, "csv", cast.facilitator)
    Export.objects.update(created_at=timezone.now() - timedelta(hours=25))
    for _each in range(3):
        fetch(cast, "csv")
    assert [export.actor for export in Export.objects.all()] == [cast.viewer] * 2


def test_an_archived_project_can_be_exported(cast):
    archive_project(actor=cast.facilitator)
    assert len(csv_records(fetch(cast, "csv").content)) == 3


@pytest.mark.once
def test_queries_do_not_grow_with_the_project(ranked):
    def queries():
        ranked.rank()
        with CaptureQueriesContext(connection) as captured:
            assert fetch(ranked, "xlsx").status_code == 200
            assert client_of(ranked.viewer).get(ranked.url("exports")).status_code == 200
        return len(captured)

    few = queries()
    for mode in add_modes(actor=ranked.facilitator, rows=[{"name": f"Mode {at}"} for at in range(8)]):
        add_action(actor=ranked.facilitator, mode=mode, text="Test it", owner=ranked.experts[0])
    assert queries() == few
