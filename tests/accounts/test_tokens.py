import re

from django.db import connection
from django.test import Client
from django.test.utils import CaptureQueriesContext

from teams.common.api.description import description
from teams.models import ApiToken
from tests.api.calls import Caller, error_of
from tests.support.cast import client_of


def test_a_token_is_shown_once_stored_hashed_and_revoked(engineer, administrator):
    browser = client_of(engineer)
    secret = re.search(
        r"fmea_[\w-]{32}", browser.post("/account/", {"token": "", "purpose": "Nightly"}).text
    )[0]
    script = Client(headers={"Authorization": f"Bearer {secret}"})
    assert script.get("/api/v1/me/").json()["username"] == "engineer"
    page = browser.get("/account/").text
    assert ("Nightly" in page, "last used" in page) == (True, True)
    assert secret not in page + repr(list(ApiToken.objects.values())) + repr(dict(browser.session))
    assert script.get("/account/").status_code == 302

    revoke = f"/account/tokens/{ApiToken.objects.get().pk}/revoke/"
    assert (client_of(administrator).post(revoke).status_code, browser.get(revoke).status_code) == (404, 405)
    browser.post(revoke)
    reply = script.get("/api/v1/me/")
    assert (reply.status_code, error_of(reply)["code"]) == (401, "authentication_failed")


def test_a_read_only_token_can_change_nothing_by_any_operation(cast):
    script = Caller(cast.facilitator, read_only=True)
    assert len(script.rows("modes")) == 3
    writes = [
        (method, re.sub(r"{\w+}", "1", path))
        for path, operations in description()["paths"].items()
        for method in operations
        if method != "get" and not path.endswith("/what-if/")
    ]
    assert len(writes) > 30
    assert {error_of(script.client.generic(*write))["code"] for write in writes} == {"read_only_token"}


def test_a_read_only_token_is_not_shown_a_link_that_would_let_it_write(cast):
    Caller(cast.facilitator).post("invitations", role="facilitator", expect=201)
    [invitation] = Caller(cast.facilitator, read_only=True).rows("invitations")
    assert invitation["url"] is None


def test_polling_costs_few_queries_and_no_writes(cast):
    script, browser = Caller(cast.experts[0]).client, client_of(cast.experts[0])
    script.get(cast.url("api-project"))
    for client, route, expected in ((script, "api-project", 2), (browser, "pulse", 4)):
        with CaptureQueriesContext(connection) as queries:
            assert client.get(cast.url(route)).status_code == 200
        assert len(queries) <= expected
        assert {query["sql"].split()[0] for query in queries} == {"SELECT"}
