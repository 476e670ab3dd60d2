"""Getting an account, and getting back into one."""

import socket
from datetime import timedelta
from io import StringIO

import pytest
from django.core.management import CommandError, call_command
from django.test import Client
from django.utils import timezone

from teams.accounts import services
from teams.common.errors import ConflictError
from teams.models import SignInLink, User
from teams.projects import invitations
from tests.accounts.people import (
    NEW_PASSWORD,
    PASSWORD,
    account_fields,
    is_signed_in,
    link_in,
    new_password_fields,
    sign_in,
)
from tests.support.cast import client_of, make_user

FORGOTTEN = "/forgotten-password/"


def test_the_first_administrator_comes_from_a_one_time_address(db):
    first, second = services.sign_in_path(user=None), services.sign_in_path(user=None)
    browser = Client()
    assert "too short" in browser.post(first, account_fields("admin", "short")).text
    browser.post(first, account_fields("admin"))
    assert browser.get("/users/").status_code == 200
    late = (first, second, services.sign_in_path(user=None))
    assert [Client().post(path, account_fields("other")).status_code for path in late] == [404] * 3
    assert User.objects.count() == 1


def test_of_two_requests_that_found_one_link_only_one_may_use_it(engineer):
    token = services.reset_path(user=engineer).split("/")[-2]
    first, second = services.find_sign_in_link(token), services.find_sign_in_link(token)
    assert token not in repr(list(SignInLink.objects.values()))
    services.use_link(first)
    with pytest.raises(ConflictError):
        services.use_link(second)


def test_registration_is_off_unless_it_is_turned_on(db, settings):
    assert Client().post("/register/", account_fields("welder")).status_code == 404
    assert "/register/" not in Client().get("/sign-in/").text
    settings.OPEN_REGISTRATION = True
    assert "/register/" in Client().get("/sign-in/").text
    browser = Client()
    browser.post("/register/", account_fields("welder") | {"is_superuser": "on"})
    assert [browser.get(path).status_code for path in ("/projects/new/", "/users/")] == [200, 403]
    assert "is taken" in Client().post("/register/", account_fields("WELDER")).text


def test_a_guest_sets_a_password_and_keeps_their_seat_on_another_device(cast):
    phone, desk = Client(), Client()
    phone.post(invitations.join_path(invitations.invite(actor=cast.facilitator)), {"name": "Welder"})
    assert "guest-" not in phone.get("/account/").text
    assert "is taken" in phone.post("/account/", account_fields("designer") | {"set-password": ""}).text
    phone.post("/account/", account_fields("welder") | {"set-password": ""})
    desk.post("/sign-in/", {"username": "welder", "password": PASSWORD})
    assert [device.get(cast.url("rate")).status_code for device in (phone, desk)] == [200, 200]
    me = desk.get("/api/v1/me/").json()
    assert (me["is_guest"], me["can_create_projects"]) == (False, False)


def test_a_user_without_a_password_may_keep_their_username(db):
    client_of(make_user("Demo")).post("/account/", account_fields("demo") | {"set-password": ""})
    assert sign_in("demo") == 302


def test_changing_the_password_needs_the_old_one_and_ends_other_sessions_and_links(engineer):
    here, there, link = client_of(engineer), client_of(engineer), services.reset_path(user=engineer)
    form = new_password_fields() | {"set-password": ""}
    assert "not your current" in here.post("/account/", form | {"old_password": "wrong"}).text
    here.post("/account/", form | {"old_password": PASSWORD})
    assert (is_signed_in(here), is_signed_in(there), Client().get(link).status_code) == (True, False, 404)
    assert (sign_in("engineer"), sign_in("engineer", NEW_PASSWORD)) == (200, 302)


def test_changing_the_mail_address_needs_the_password_which_cannot_be_guessed_there(engineer):
    browser = client_of(engineer)
    form = {"profile": "", "name": "Process engineer", "username": "engineer", "email": engineer.email}
    assert browser.post("/account/", form).status_code == 302
    assert (
        browser.post("/account/", form | {"email": "new@example.com", "password": PASSWORD}).status_code
        == 302
    )
    form["email"] = "other@example.com"
    for _try in range(9):
        assert "not your current" in browser.post("/account/", form).text
    assert "Too many tries" in browser.post("/account/", form | {"password": PASSWORD}).text
    engineer.refresh_from_db()
    assert (engineer.name, engineer.email) == ("Process engineer", "new@example.com")


def test_without_mail_the_page_points_to_an_administrator(engineer, mailoutbox):
    assert "Ask an administrator" in Client().post(FORGOTTEN, {"email": engineer.email}).text
    assert mailoutbox == []


def test_a_mailed_link_survives_being_opened_and_then_works_once(engineer, settings, mailoutbox):
    settings.RESET_BY_MAIL, settings.PUBLIC_URL = True, "http://fmea.example.com"
    old_session = client_of(engineer)
    for email in ("nobody@example.com", "Engineer@Example.com"):
        assert "Check your mail" in Client().post(FORGOTTEN, {"email": email}).text
    [mail] = mailoutbox
    link, browser = link_in(mail.body), Client()
    assert (mail.to, f"\nhttp://fmea.example.com{link}\n" in mail.body) == ([engineer.email], True)
    assert (browser.get(link).status_code, is_signed_in(browser)) == (200, False)
    browser.post(link, new_password_fields())
    assert (is_signed_in(browser), is_signed_in(old_session)) == (True, False)
    assert Client().post(link, new_password_fields(PASSWORD)).status_code == 404


def test_reset_mails_are_limited_by_account_and_by_address(engineer, settings, mailoutbox):
    settings.RESET_BY_MAIL = True
    replies = [Client().post(FORGOTTEN, {"email": engineer.email}).status_code for _try in range(21)]
    assert (replies, len(mailoutbox)) == ([200] * 20 + [429], 3)


def test_a_mail_server_that_is_down_is_logged_and_gives_nothing_away(engineer, settings, caplog):
    settings.RESET_BY_MAIL, settings.EMAIL_BACKEND = True, "django.core.mail.backends.smtp.EmailBackend"
    with socket.socket() as not_listening:
        not_listening.bind(("127.0.0.1", 0))
        settings.EMAIL_HOST, settings.EMAIL_PORT = not_listening.getsockname()
        assert "Check your mail" in Client().post(FORGOTTEN, {"email": engineer.email}).text
    assert "Check EMAIL_URL" in caplog.text


def test_a_link_expires(engineer):
    link = services.reset_path(user=engineer)
    SignInLink.objects.update(expires_at=timezone.now() - timedelta(seconds=1))
    assert Client().get(link).status_code == 404


def test_the_command_lets_a_locked_out_administrator_back_in(administrator):
    User.objects.update(is_active=False)
    with pytest.raises(CommandError, match=r"no user “root”.*: admin\."):
        call_command("reset_password", "root")
    with pytest.raises(CommandError, match="deactivated"):
        call_command("reset_password", "admin")
    output, browser = StringIO(), Client()
    call_command("reset_password", "admin", "--administrator", stdout=output)
    browser.post(link_in(output.getvalue()), new_password_fields())
    assert browser.get("/users/").status_code == 200
