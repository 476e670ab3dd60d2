"""Whatever goes wrong under /api/, the answer has one shape."""

import pytest
from django.test import Client

from teams.projects.api import projects
from tests.api.calls import error_of
from tests.support.cast import client_of

PROJECTS = "/api/v1/projects/"


def test_a_signed_out_caller_is_told_how_to_sign_in_and_is_not_redirected(cast):
    for path in (PROJECTS, cast.url("api-modes"), f"{PROJECTS}999999/"):
        reply = Client().get(path)
        assert (reply.status_code, reply["WWW-Authenticate"]) == (401, "Bearer")
        assert "Authorization: Bearer" in error_of(reply)["message"]


@pytest.mark.parametrize("path", ["/api/", "/api/v2/projects/", "/api/v1/projects/one/"])
def test_an_unknown_route(api, path):
    for client in (Client(), api.client):
        reply = client.get(path)
        assert (reply.status_code, error_of(reply)["code"]) == (404, "not_found")
        assert int(reply["Content-Length"]) == len(reply.content)


def test_a_missing_slash_does_not_turn_a_post_into_a_get(api):
    reply = api.client.post("/api/v1/projects", {"name": "Valve"})
    assert (reply.status_code, reply["Location"]) == (308, PROJECTS)


def test_an_outsider_cannot_tell_a_project_from_none(cast):
    outsider = client_of(cast.outsider)
    replies = [outsider.get(f"{PROJECTS}{pk}/") for pk in (cast.project.pk, 999_999, 10**30)]
    assert {(reply.status_code, reply.text) for reply in replies} == {(404, replies[0].text)}


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('{"name": ', "line 1 column 10"),
        (b'{"name": "\xff"}', "not valid JSON"),
        ("[" * 100_000, "nested too deeply"),
        ("[" * 30 + "]" * 30, "nested too deeply"),
        ('{"name": "a\\u0000"}', "body.name holds a character"),
        ('{"\\ud800": 1}', "body holds a character"),
        ('{"tolerance": NaN}', "body.tolerance is not a finite number"),
        ('{"tolerance": 1e999}', "body.tolerance is not a finite number"),
        ("[1]", "Expected a dictionary"),
        ("null", "No data"),
    ],
    ids=lambda value: repr(value)[:20],
)
def test_a_body_that_cannot_be_read(api, text, words):
    reply = api.client.post(PROJECTS, text, content_type="application/json")
    assert reply.status_code == 400
    assert words in error_of(reply)["message"]


def test_a_body_that_is_too_large_names_the_limit(api):
    reply = api.client.post(PROJECTS, b" " * (20 * 2**20 + 1), content_type="application/json")
    assert reply.status_code == 413
    assert "20 MB" in error_of(reply)["message"]


def test_a_chunked_body_is_not_taken_for_an_empty_one(api, cast):
    reply = api.client.generic("POST", api.url("rounds"), HTTP_TRANSFER_ENCODING="chunked")
    assert (reply.status_code, error_of(reply)["code"]) == (411, "length_required")
    assert not cast.project.rounds.exists()


def test_a_wrong_method_type_or_host(api):
    replies = [
        api.client.put(PROJECTS),
        api.client.post("/api/v1/docs/"),
        api.client.get(PROJECTS, HTTP_ACCEPT="text/csv"),
        api.client.post("/api/v1/schema/"),
        api.client.post(PROJECTS, "name=Valve", content_type="application/x-www-form-urlencoded"),
        api.client.get(PROJECTS, HTTP_HOST="elsewhere.invalid"),
    ]
    assert [reply.status_code for reply in replies] == [405, 405, 406, 405, 415, 400]
    assert all(map(error_of, replies))


def test_a_server_error_keeps_the_shape_and_tells_nothing(api, monkeypatch):
    monkeypatch.setattr(projects, "paged", None)
    api.client.raise_request_exception = False
    reply = api.client.get(PROJECTS)
    assert (reply.status_code, error_of(reply)["code"]) == (500, "server_error")
    assert "NoneType" not in reply.text


def test_an_invalid_or_misspelt_field_is_named_with_its_place(api, cast):
    good = {"mode": cast.modes[0].pk, "factor": "S", "level": 7}
    invalid = api.post("agreed-values", values=[good, good | {"level": "high"}], expect=400)
    assert (invalid["field"], invalid["message"]) == (
        "values",
        "values[1].level: A valid number is required.",
    )
    misspelt = api.post("agreed-values", values=[good | {"rational": "x"}], expect=400)
    assert misspelt["message"] == "There is no field “values[0].rational”."
    assert api.get("modes", archived="perhaps", expect=400)["field"] == "archived"


def test_a_session_needs_the_csrf_token_and_a_bearer_does_not(cast, api):
    browser = Client(enforce_csrf_checks=True)
    browser.force_login(cast.facilitator.user)
    reply = browser.post(PROJECTS, {"name": "Valve"}, content_type="application/json")
    assert reply.status_code == 403
    assert "CSRF" in error_of(reply)["message"]
    api.client.handler.enforce_csrf_checks = True
    assert api.client.post(PROJECTS, {"name": "Valve"}).status_code == 201
