from django.db import connection
from django.test import Client
from django.test.utils import CaptureQueriesContext

from teams.accounts.services import create_guest, reset_path
from teams.models import User
from tests.accounts.people import (
    NEW_PASSWORD,
    account_fields,
    is_signed_in,
    link_in,
    new_password_fields,
    sign_in,
)
from tests.api.calls import Caller
from tests.support.cast import client_of, make_user


def page_of(user):
    return f"/users/{user.pk}/"


def rights(*names):
    return dict.fromkeys(["save", *names], "on")


def test_only_an_administrator_manages_accounts_and_that_opens_no_project(cast, administrator):
    facilitator = client_of(cast.facilitator)
    assert facilitator.get("/users/").status_code == 403
    assert facilitator.post(page_of(administrator), {"link": ""}).status_code == 403
    assert (
        facilitator.post(page_of(cast.facilitator.user), rights("is_active", "is_superuser")).status_code
        == 403
    )
    assert client_of(administrator).get(cast.url("project")).status_code == 404


def test_a_new_user_chooses_their_own_password_by_the_latest_link(administrator):
    browser = client_of(administrator)
    first = link_in(browser.post("/users/", {"name": "Planner", "username": "planner"}).text)
    second = link_in(browser.post(page_of(User.objects.get(username="planner")), {"link": ""}).text)
    assert [Client().post(link, new_password_fields()).status_code for link in (first, second)] == [404, 302]
    assert sign_in("planner", NEW_PASSWORD) == 302


def test_a_guests_link_also_asks_for_a_username(administrator):
    guest = create_guest(name="Welder")
    browser = client_of(administrator)
    assert "must set a password" in browser.post(page_of(guest), rights("is_active", "is_superuser")).text
    Client().post(link_in(browser.post(page_of(guest), {"link": ""}).text), account_fields("welder"))
    assert (sign_in("welder"), User.objects.get(pk=guest.pk).is_guest) == (302, False)


def test_the_right_to_start_projects_is_given_and_taken(administrator, engineer):
    for names, status in ((["is_active"], 403), (["is_active", "can_create_projects"], 200)):
        client_of(administrator).post(page_of(engineer), rights(*names))
        assert client_of(engineer).get("/projects/new/").status_code == status


def test_deactivating_ends_sessions_tokens_and_links_at_once(cast, administrator):
    user = cast.experts[0].user
    session, script, link = client_of(user), Caller(cast.experts[0]), reset_path(user=user)
    client_of(administrator).post(page_of(user), rights())
    assert (is_signed_in(session), is_signed_in(script.client), Client().get(link).status_code) == (
        False,
        False,
        404,
    )
    assert "is deactivated" in client_of(administrator).post(page_of(user), {"link": ""}).text


def test_the_last_administrator_stays(administrator, engineer):
    browser = client_of(administrator)
    for kept in ("is_active", "is_superuser"):
        assert "needs an administrator" in browser.post(page_of(administrator), rights(kept)).text
    browser.post(page_of(engineer), rights("is_active", "is_superuser"))
    assert browser.post(page_of(administrator), rights("is_active")).url == "/"
    assert browser.get("/users/").status_code == 403


def test_the_list_is_searched_in_a_fixed_number_of_queries(administrator):
    browser, counts = client_of(administrator), []
    for batch in ("Welder", "Fitter"):
        with CaptureQueriesContext(connection) as queries:
            browser.get("/users/")
        counts.append(len(queries))
        for number in range(5):
            make_user(f"{batch} {number}")
    assert counts[0] == counts[1]
    assert [str(user) for user in browser.get("/users/?search=fitter+3").context["page"]] == ["Fitter 3"]
