from datetime import timedelta

import pytest
from axes.models import AccessAttempt
from django.db.models import F
from django.test import Client, RequestFactory

from teams.accounts.services import reset_path
from teams.accounts.throttling import client_address
from teams.models import Attempt
from teams.projects import invitations
from tests.accounts.people import NEW_PASSWORD, new_password_fields, sign_in

ELSEWHERE = {"REMOTE_ADDR": "192.0.2.7"}


def test_wrong_passwords_lock_one_username_at_one_address_for_a_while(engineer, administrator):
    assert [sign_in("engineer", "wrong") for _try in range(5)] == [200] * 4 + [429]
    assert sign_in("engineer") == 429
    assert (sign_in("admin"), sign_in("engineer", **ELSEWHERE)) == (302, 302)
    AccessAttempt.objects.update(attempt_time=F("attempt_time") - timedelta(minutes=16))
    assert sign_in("engineer") == 302


def test_an_address_that_tries_many_usernames_is_locked_much_later(engineer):
    sign_in("someone", "wrong")
    AccessAttempt.objects.update(failures_since_start=198)
    assert (sign_in("another", "wrong"), sign_in("engineer")) == (200, 302)
    assert (sign_in("a-third", "wrong"), sign_in("engineer")) == (429, 429)
    assert sign_in("engineer", **ELSEWHERE) == 302


def test_a_password_link_lifts_the_lock(engineer):
    for _try in range(5):
        sign_in("engineer", "wrong")
    Client().post(reset_path(user=engineer), new_password_fields())
    assert sign_in("engineer", NEW_PASSWORD) == 302


def test_a_failed_sign_in_stores_neither_the_password_nor_the_link_it_came_from(db):
    form = {"username": "someone", "password": "my-password", "next": "/join/my-token/"}
    Client().post("/sign-in/?next=/join/my-token/", form)
    [stored] = AccessAttempt.objects.values()
    assert "my-" not in repr(stored)


@pytest.mark.parametrize(
    ("proxies", "forwarded", "expected"),
    [
        (0, "192.0.2.1", "10.0.0.9"),
        (1, "192.0.2.1", "192.0.2.1"),
        (1, "198.51.100.5, 192.0.2.1", "192.0.2.1"),
        (2, "198.51.100.5, 192.0.2.1, 10.0.0.8", "192.0.2.1"),
        (1, "", "10.0.0.9"),
        (1, "unknown", "10.0.0.9"),
        (1, "192.0.2.1:50123", "192.0.2.1"),
        (1, "[2001:db8::5]:50123", "2001:db8::"),
        (1, "2001:db8:1:2:3:4:5:6", "2001:db8:1:2::"),
        (1, "::ffff:192.0.2.1", "192.0.2.1"),
    ],
)
def test_only_our_own_proxies_are_believed(settings, proxies, forwarded, expected):
    settings.PROXY_COUNT = proxies
    request = RequestFactory().get("/", REMOTE_ADDR="10.0.0.9", HTTP_X_FORWARDED_FOR=forwarded)
    assert client_address(request) == expected


def test_dead_links_are_throttled_while_a_room_joins_by_a_good_one(cast):
    paths = [f"/{door}/mistyped-{number}/" for number in range(6) for door in ("join", "sign-in")]
    replies = [Client().get(path) for path in paths]
    assert [reply.status_code for reply in replies] == [404] * 10 + [429] * 2
    assert (replies[-1]["Retry-After"], Attempt.objects.count()) == ("900", 10)
    assert Client().get(paths[-1], **ELSEWHERE).status_code == 404

    good = invitations.join_path(invitations.invite(actor=cast.facilitator))
    joins = [Client().post(good, {"name": f"Expert {number}"}).status_code for number in range(25)]
    assert (set(joins), cast.project.members.raters().count()) == ({302}, 28)

    Attempt.objects.update(at=F("at") - timedelta(minutes=16))
    assert (Client().get(paths[-1]).status_code, Attempt.objects.count()) == (404, 1)


def test_a_room_that_opens_one_expired_link_is_told_so_every_time(db):
    assert {Client().get("/join/last-weeks-link/").status_code for _expert in range(15)} == {404}
