"""No form acts twice. tests/system/test_submissions.py sends the repeats at the same instant."""

import re
from datetime import timedelta

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.test import Client
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from teams.common import submissions
from teams.importing.models import Import
from teams.models import Action, AgreedValue, Submission
from teams.projects.invitations import invite, join_path
from teams.projects.services import archive_project
from tests.support.cast import Cast, client_of

ACTION = {"text": "Fit a harder seal", "kind": Action._meta.get_field("kind").default, "status": "open"}
ALREADY = "That had already been sent"


@pytest.fixture
def cast(transactional_db, monkeypatch):
    monkeypatch.setattr("teams.jobs.runner._dispatch", lambda *job, **options: None)
    return Cast.assemble()


@pytest.fixture
def client(cast):
    return client_of(cast.facilitator)


def form_on(client, address, **fields):
    token = re.search(r'name="csrfmiddlewaretoken" value="(\w+)"', client.get(address).text)[1]
    return {"csrfmiddlewaretoken": token, **fields}


def new_action(cast, client):
    address = cast.url("action-new", cast.modes[0].pk)
    return address, form_on(client, address, **ACTION)


def test_a_resent_form_leads_where_the_first_did_and_a_new_page_acts_again(cast, client):
    address, form = new_action(cast, client)
    first, again = client.post(address, form), client.post(address, form, follow=True)
    assert again.redirect_chain == [(first.url, 302)]
    assert ALREADY in again.text
    assert Action.objects.count() == 1
    client.post(address, form | {"text": "Another"})
    client.post(*new_action(cast, client))
    assert Action.objects.count() == 3


def test_a_refused_form_can_be_sent_again_as_it_is(cast, client):
    address, form = new_action(cast, client)
    archive_project(actor=cast.facilitator, archived=True)
    client.post(address, form)
    assert (Action.objects.count(), Submission.objects.count()) == (0, 0)
    archive_project(actor=cast.facilitator, archived=False)
    client.post(address, form)
    assert Action.objects.count() == 1


def test_a_form_that_answers_with_a_page_acts_once(cast, client):
    form = form_on(client, "/account/", token="", purpose="Reports")
    assert client.post("/account/", form).status_code == 200
    assert client.post("/account/", form, headers={"Referer": "/account/"}).url == "/account/"
    assert cast.facilitator.user.api_tokens.count() == 1


def test_a_late_repeat_from_htmx_does_not_bring_back_what_was_withdrawn(cast, client):
    def send(**fields):
        return client.post(cast.url("agree"), form | fields, headers={"HX-Request": "true"})

    form = form_on(client, cast.url("team"), mode=cast.modes[0].pk, factor="S")
    assert "Agreed: 4" in send(level=4).text
    send(withdraw=1)
    assert send(level=4)["HX-Refresh"] == "true"
    assert not AgreedValue.objects.exists()


def test_uploads_are_told_apart_by_their_content(cast, client):
    form = form_on(client, cast.url("import"))
    for content in (b"Failure mode\nLeak", b"Failure mode\nLeak", b"Failure mode\nRust"):
        client.post(cast.url("import"), form | {"file": SimpleUploadedFile("a.csv", content)})
    assert sorted(bytes(job.content)[-4:] for job in Import.objects.all()) == [b"Leak", b"Rust"]


def test_an_expert_whose_reply_was_lost_gets_the_one_seat(cast):
    address, phone = join_path(invite(actor=cast.facilitator)), Client(enforce_csrf_checks=True)
    form = form_on(phone, address, name="Welder")
    cookie = phone.cookies["csrftoken"].value
    phone.post(address, form)
    phone, stranger = Client(enforce_csrf_checks=True), Client(enforce_csrf_checks=True)
    assert stranger.post(address, form).status_code == 403
    phone.cookies["csrftoken"] = cookie
    assert phone.post(address, form, follow=True).redirect_chain == [(cast.url("rate"), 302)]
    assert cast.project.members.filter(name__startswith="Welder").count() == 1


def add_row(cast, client, name):
    headers = {"X-Submission": name, "Accept": "application/json", "Accept-Encoding": "gzip"}
    body = {"do": "edit", "rows": [{"name": "Secret " * 100}]}
    return client.post(cast.url("worksheet-rows"), body, "application/json", headers=headers)


def test_a_script_gets_the_first_ids_and_no_text_is_kept(cast, client):
    add_row(cast, client, "one")
    assert add_row(cast, client, "one").json()["added"] == [cast.project.modes.last().pk]
    add_row(cast, client, "two")
    assert cast.project.modes.count() == len(cast.modes) + 2

    form = form_on(client, cast.url("team"), mode=cast.modes[0].pk, factor="S", level=4, rationale="Secret")
    searched = {"Referer": cast.url("results") + "?search=Secret"}
    client.post(cast.url("agree"), form, headers=searched)
    assert client.post(cast.url("agree"), form, headers=searched).url == searched["Referer"]
    assert Submission.objects.count() == 3
    assert "Secret" not in str(list(Submission.objects.values()))


@pytest.mark.parametrize(("age", "status", "words"), [(0, 503, "still at work"), (120, 409, "interrupted")])
def test_a_repeat_of_what_has_no_reply_does_not_act(cast, client, monkeypatch, age, status, words):
    monkeypatch.setattr(submissions, "PATIENCE", timedelta())
    add_row(cast, client, "one")
    Submission.objects.update(is_answered=False, receipt=None, at=timezone.now() - timedelta(seconds=age))
    reply = add_row(cast, client, "one")
    assert reply.status_code == status
    assert words in reply.json()["error"]["message"]
    assert cast.project.modes.count() == len(cast.modes) + 1


def test_old_rows_are_cleared(cast, client):
    for days in (6, 8):
        Submission.objects.create(key=str(days), at=timezone.now() - timedelta(days=days))
    client.post(*new_action(cast, client))
    assert [row.key for row in Submission.objects.filter(is_answered=False)] == ["6"]


def test_ratings_the_api_and_programs_with_a_fixed_token_are_left_alone(cast, client):
    round, expert = cast.open_round(), client_of(cast.experts[0])
    answers = {"answers": [{"mode": cast.modes[0].pk, "factor": "S", "level": 3}]}
    with CaptureQueriesContext(connection) as queries:
        replies = [
            expert.post(cast.url("round-answers", round.pk), answers, "application/json"),
            client.post(cast.url("api-modes"), {}, "application/json", headers={"X-Submission": "one"}),
            client.post(cast.url("action-new", cast.modes[0].pk), ACTION | {"csrfmiddlewaretoken": "c" * 32}),
        ]
    assert [reply.status_code for reply in replies] == [200, 201, 302]
    assert not [query for query in queries if "teams_submission" in query["sql"]]


def test_a_revision_is_issued_once(cast, client):
    cast.rate_everything()
    cast.rank(sensitivity=False)
    form = form_on(client, cast.url("revisions"), note="Design review")
    for _click in range(2):
        assert client.post(cast.url("revisions"), form).url == cast.url("revisions")
    assert cast.project.revisions.count() == 1
