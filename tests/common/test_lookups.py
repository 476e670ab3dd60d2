"""Case is ignored in every alphabet, on both databases."""

import string

import pytest

from teams.accounts.forms import PersonForm
from teams.common.errors import RefusedError
from teams.fmea.factors import add_factor, update_factor
from teams.fmea.modes import add_modes
from teams.models import User
from tests.api.calls import Caller
from tests.support.cast import client_of

NAMES = ["Ölpumpe", "Olpumpe", "Maßstab", "НАСОС", "ΑΓΩΓΟΣ", "İzmir", "泵", "a\nb", string.punctuation]


def test_a_search_ignores_case_and_nothing_else(cast):
    add_modes(actor=cast.outsider, rows=[{"name": name} for name in NAMES])
    api = Caller(cast.outsider)
    expected = {
        "ölpumpe": ["Ölpumpe"],
        "LPUMP": ["Ölpumpe", "Olpumpe"],
        "MASSSTAB": ["Maßstab"],
        "aßs": ["Maßstab"],
        "насос": ["НАСОС"],
        "αγωγος": ["ΑΓΩΓΟΣ"],
        "A\nB": ["a\nb"],
        ".*": [],
        "ö" * 200: [],
        **{sign: [string.punctuation] for sign in "%_\\[.$"},
        **{name: [name] for name in NAMES},
    }
    assert {text: [row["name"] for row in api.rows("modes", search=text)] for text in expected} == expected


def test_accounts_are_found_and_told_apart_whatever_the_case(db):
    user = User.objects.create_user("Özil", "Özil@example.com", name="Ümit", is_superuser=True)
    assert [*client_of(user).get("/users/", {"search": "ümit"}).context["page"]] == [user]
    for length in (1000, 60_000):
        assert not client_of(user).get("/users/", {"search": "ß" * length}).context["page"]
    assert "taken" in PersonForm({"name": "Other", "username": "özil"}).errors["username"][0]
    assert PersonForm({"name": "Other", "username": "özi"}).is_valid()
    assert User.objects.get(email__iexact="özil@EXAMPLE.com") == user


def test_two_factors_cannot_differ_only_in_case(cast):
    actor = cast.facilitator
    add_factor(actor=actor, name="Ölverlust")
    factor = cast.project.factors.first()
    with pytest.raises(RefusedError, match="already has"):
        update_factor(actor=actor, factor=factor, name="ölverlust", scale=factor.scale)
