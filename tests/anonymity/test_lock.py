"""Anonymity is a promise to whoever joins."""

import pytest
from django.urls import reverse

from teams.common.errors import RefusedError
from teams.models import Project
from teams.projects.invitations import invite, join
from teams.projects.members import add_member, remove_member
from teams.projects.services import create_project, update_project
from tests.api.calls import Caller
from tests.importing.support import EXPERTS, imported
from tests.support.cast import client_of, make_user


@pytest.fixture
def actor(db):
    return create_project(user=make_user("Facilitator"), name="Pump", anonymous=True)


def assert_locked(actor):
    with pytest.raises(RefusedError, match="promise of anonymity"):
        update_project(actor=actor, anonymous=False)
    assert Project.objects.get(pk=actor.project_id).anonymous


def test_it_is_free_until_the_first_join_and_stays_when_they_have_gone(actor):
    invitation = invite(actor=actor)
    add_member(actor=actor, name="On paper")
    update_project(actor=actor, anonymous=False)
    assert not Project.objects.get(pk=actor.project_id).anonymous
    update_project(actor=actor, anonymous=True)

    member = join(invitation=invitation, user=None, name="Ann")
    assert_locked(actor)
    remove_member(actor=actor, member=member)
    actor.project.members.filter(pk=member.pk).update(user=None)
    assert_locked(actor)


def test_it_locks_at_once_when_turned_on_after_people_have_joined(anonymous):
    assert_locked(anonymous.facilitator)
    error = Caller(anonymous.facilitator).patch("project", anonymous=False, expect=400)
    assert error["field"] == "anonymous"


def test_ratings_from_a_file_lock_it_too(actor):
    update_project(actor=actor, anonymous=False)
    imported(actor, EXPERTS)
    update_project(actor=actor, anonymous=True)
    assert_locked(actor)


def test_the_settings_page_shows_the_lock_and_saves_the_rest(anonymous):
    client, url = client_of(anonymous.facilitator), reverse("project-settings", args=[anonymous.project.pk])
    assert "so it stays on" in client.get(url).text
    assert client.post(url, {"name": "Valve", "kind": "design", "tolerance": 1}).status_code == 302
    assert Project.objects.filter(pk=anonymous.project.pk, name="Valve", anonymous=True).exists()


def test_the_rating_page_shows_the_state_either_way(cast):
    client = client_of(cast.experts[0])
    assert "Revealed ratings carry your name" in client.get(cast.url("rate")).text
    update_project(actor=cast.facilitator, anonymous=True)
    page = client.get(cast.url("rate")).text
    assert "shown without your name" in page
    assert "Not anonymous" not in page
