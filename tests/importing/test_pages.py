"""Correcting a preview, the memory of corrections, refusals, and who may see what."""

import io
import json
import struct

import pytest
from django.urls import reverse

from teams.common.limits import MAX_UPLOAD_BYTES
from teams.importing import uploads
from teams.importing.models import Import
from teams.models import Project, User
from teams.projects.members import update_member
from tests.importing.support import CLASSIC, HEAD, Preview, agreed, file_of, imported, previewed
from tests.support.cast import client_of, make_user
from tests.worksheets.files import zipped

ODD = "ID,Failure mode,Severity,Haeuf.,Detection\nA1,Leak,A,4,1\nA2,Crack,B,7,9\n"


def declaring(size):
    """A tiny archive whose directory says that it unpacks to `size` bytes."""
    content = bytearray(zipped({"content.xml": "x"}))
    struct.pack_into("<I", content, content.index(b"PK\x01\x02") + 24, size)
    return bytes(content)


def corrected(page):
    page = page.press("update", column3="occurrence", reversed_D="on")
    return page.press("update", **{page.field_for_word("A"): "10", page.field_for_word("B"): "6"})


def test_corrections_apply_and_are_remembered_for_that_user(actor):
    client = client_of(actor)
    page = Preview.upload(client, ODD, actor.project)
    assert "Severity is rated in letters" in page.text
    assert "Imported:" not in page.press("apply").text
    corrected(page).press("apply")
    assert agreed(actor.project) == {"A1": [10, 4, 10], "A2": [6, 7, 2]}

    page = Preview.upload(client, ODD.replace("Leak,A,4,1", "Rust,B,5,3"))
    assert "Read with your corrections" in page.text
    page.press("apply", name="Second")
    assert agreed(Project.objects.get(name="Second"))["A1"] == [6, 5, 8]
    assert "rated in letters" in Preview.upload(client, ODD).press("forget").text
    assert "rated in letters" in Preview.upload(client_of(make_user("Other")), ODD).text
    assert "your corrections" not in Preview.upload(client, CLASSIC).text


def test_a_header_that_is_not_found_can_be_given(actor):
    content = "Plant 4\nWhat,How bad,How often\nLeak,8,4\n"
    page = Preview.upload(client_of(actor), content, actor.project)
    assert "No header was found" in page.text
    page = page.press("update", header_row="2")
    page.press("update", column0="name", column1="severity", column2="occurrence").press("apply")
    assert agreed(actor.project) == {"FM1": [8, 4]}
    assert previewed(actor, content).state == "ready"


def test_a_correction_is_shown_before_it_is_imported(actor):
    page = Preview.upload(client_of(actor), CLASSIC, actor.project).press("apply", reversed_S="on")
    assert "Check it, then import" in page.text
    assert not actor.project.modes.exists()


def test_a_bad_correction_keeps_the_others(actor):
    page = Preview.upload(client_of(actor), CLASSIC, actor.project).press(
        "update", header_row="0", reversed_S="on"
    )
    assert "greater than or equal to 1" in page.text
    assert page.fields["reversed_S"] == "on"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "is empty"),
        (b"%PDF-1.7", "a PDF document, not a worksheet"),
        (HEAD + f"A1,{'x' * 32_001},1,1,1\n", "Cell B2: This text is longer than the limit of 32,000"),
        ("Failure mode\n" + "Leak\n" * 20_001, "limit of 20,000 failure modes"),
        (lambda: b"x" * (MAX_UPLOAD_BYTES + 1), "limit of 20 MB"),
        (lambda: declaring(201 << 20), "The limit is 200 MB"),
    ],
    ids=["empty", "pdf", "text", "modes", "size", "unpacked"],
)
def test_an_unreadable_file_is_refused_and_not_kept(actor, monkeypatch, content, message):
    monkeypatch.setattr(uploads, "MOST_BYTES_AT_ONCE", MAX_UPLOAD_BYTES)
    assert message in Preview.upload(client_of(actor), content() if callable(content) else content).text
    assert not Import.objects.exists()
    assert Project.objects.count() == 1


@pytest.mark.parametrize("route", ["import-new", "api-import-new"])
def test_a_huge_body_is_refused_unread(actor, route):
    class Unread(io.BytesIO):
        def read(self, size=-1):
            raise AssertionError("The body was read.")

    headers = {"CONTENT_LENGTH": str(10**10), "CONTENT_TYPE": "multipart/form-data; boundary=x"}
    reply = client_of(actor).generic("POST", reverse(route), **headers, **{"wsgi.input": Unread()})
    assert reply.status_code == 413
    assert "limit of 20 MB" in reply.text


def test_abandoned_uploads_do_not_pile_up(actor):
    done = imported(actor, CLASSIC)
    for _each in range(uploads.MOST_WAITING + 2):
        previewed(actor, CLASSIC)
    assert Import.objects.exclude(pk=done.pk).count() == uploads.MOST_WAITING


@pytest.mark.parametrize("route", ["import-page", "api-import"])
def test_a_preview_is_its_uploaders_and_an_outcome_the_facilitators(cast, route):
    update_member(actor=cast.facilitator, member=cast.viewer, role="facilitator")
    job = previewed(cast.facilitator, CLASSIC)
    people = [cast.facilitator, cast.viewer, cast.experts[0], cast.removed, cast.outsider]

    def statuses(job):
        return [client_of(person).get(reverse(route, args=[job.pk])).status_code for person in people]

    assert statuses(job) == [200, 404, 403, 404, 404]
    uploads.apply(job)
    assert statuses(job) == [200, 200, 403, 404, 404]
    Preview.upload(client_of(cast.facilitator), CLASSIC)
    assert statuses(Import.objects.first()) == [200, 404, 404, 404, 404]


@pytest.mark.parametrize("route", ["import-new", "api-import-new"])
def test_a_guest_cannot_start_a_project_from_a_file(actor, route):
    User.objects.update(can_create_projects=False)
    assert client_of(actor).post(reverse(route), {"file": file_of(CLASSIC)}).status_code == 403


def test_the_api_previews_corrects_applies_and_undoes(actor):
    client, url = client_of(actor), reverse("api-imports", args=[actor.project_id])
    reply = client.post(url, {"file": file_of(ODD), "options": json.dumps({"columns": {"3": "occurrence"}})})
    job = reply.json()
    assert (reply.status_code, job["state"], job["preview"]["errors"][0]["cell"]) == (201, "blocked", "C2")
    here, apply, undo = (reverse(f"api-import{end}", args=[job["id"]]) for end in ("", "-apply", "-undo"))
    assert client.post(apply).status_code == 400
    assert client.post(undo).status_code == 409

    options = job["options"] | {"level_maps": {"S": {"A": 10, "B": 6}}}
    assert client.put(here, {"options": options}, "application/json").json()["state"] == "ready"
    assert client.post(apply).json()["state"] == "imported"
    assert agreed(actor.project) == {"A1": [10, 4, 1], "A2": [6, 7, 9]}
    assert [client.post(apply).status_code, client.delete(here).status_code] == [409, 409]
    assert client.post(undo).json()["state"] == "undone"
    assert [each["state"] for each in client.get(url).json()["results"]] == ["undone"]
    assert not actor.project.modes.exists()


def test_the_api_starts_a_project(actor):
    client, options = client_of(actor), json.dumps({"name": "Valve", "kind": "process"})
    job = client.post(reverse("api-import-new"), {"file": file_of(CLASSIC), "options": options}).json()
    assert job["project"] is None
    project = Project.objects.get(
        pk=client.post(reverse("api-import-apply", args=[job["id"]])).json()["project"]
    )
    assert (project.name, project.kind, project.modes.count()) == ("Valve", "process", 2)


@pytest.mark.parametrize(
    "options", ["{", "[]", '{"levels": 1}', '{"nonsense": 1}', '{"add_all": "yes"}', '{"kind": "x"}']
)
def test_the_api_names_a_bad_option(actor, options):
    reply = client_of(actor).post(reverse("api-import-new"), {"file": file_of(CLASSIC), "options": options})
    assert (reply.status_code, reply.json()["error"]["field"]) == (400, "options")
