"""Leaving a project, and what happens to one whose last facilitator goes."""

import pytest
from django.urls import reverse

from teams.accounts.services import set_rights
from teams.common.errors import ConflictError
from teams.models import Rating, Role
from teams.projects.handover import hand_over
from teams.projects.members import update_member
from teams.projects.services import archive_project
from tests.api.calls import Caller
from tests.support.cast import client_of, make_user

WARNING = "only facilitator"


def deactivate(member):
    set_rights(user=member.user, is_active=False, is_superuser=False, can_create_projects=False)


def test_a_member_leaves_and_their_ratings_stay(cast):
    cast.rate_everything()
    archive_project(actor=cast.facilitator)
    browser, api = client_of(cast.experts[0]), Caller(cast.viewer)
    assert cast.url("project-leave") in browser.get(cast.url("team")).text
    assert browser.post(cast.url("project-leave")).url == "/"
    api.post("leave", expect=204)
    assert browser.get(cast.url("team")).status_code == 404
    api.get("project", expect=404)
    assert Rating.objects.counted(cast.project).count() == 27
    left = cast.project.events.filter(verb="Left the project")
    assert [event.actor.name for event in left] == ["Viewer", "Designer"]


def test_the_last_facilitator_who_can_sign_in_stays(cast):
    actor, api = cast.facilitator, Caller(cast.facilitator)
    update_member(actor=actor, member=cast.viewer, role=Role.FACILITATOR)
    deactivate(cast.viewer)
    assert WARNING in client_of(actor).get(cast.url("project-leave")).text
    assert "needs a facilitator" in api.post("leave", expect=400)["message"]
    api.patch("member", actor.pk, role="expert", expect=400)
    api.delete("member", actor.pk, expect=400)
    update_member(actor=actor, member=cast.experts[0], role=Role.FACILITATOR)
    api.post("leave", expect=204)


def test_an_expert_can_leave_a_project_that_has_no_facilitator(cast):
    deactivate(cast.facilitator)
    Caller(cast.experts[0]).post("leave", expect=204)


@pytest.mark.parametrize("route", ["user-edit", "user-erase"])
def test_an_administrator_is_warned_about_the_only_facilitator(cast, administrator, route):
    def page(member):
        return client_of(administrator).get(reverse(route, args=[member.user_id])).text

    assert WARNING in page(cast.facilitator)
    assert "Pump" in page(cast.facilitator)
    assert WARNING not in page(cast.viewer)
    update_member(actor=cast.facilitator, member=cast.viewer, role=Role.FACILITATOR)
    assert WARNING not in page(cast.facilitator)


@pytest.mark.parametrize("heir", ["expert", "removed", "namesake"])
def test_a_project_without_a_facilitator_is_handed_over_on_the_record(cast, administrator, heir):
    browser, address = client_of(administrator), reverse("hand-over", args=[cast.project.pk])
    stranger = make_user("Stranger")
    stranger.name = "Viewer"
    stranger.save()
    user, name, rates = {
        "expert": (cast.experts[0].user, "Designer", True),
        "removed": (cast.removed.user, "Leaver", False),
        "namesake": (stranger, "Viewer (2)", False),
    }[heir]
    archive_project(actor=cast.facilitator)
    saved = browser.post(reverse("user-edit", args=[cast.facilitator.user_id]), {"save": ""}, follow=True)
    assert address in saved.text
    assert browser.post(address, {"user": cast.facilitator.user_id}).status_code == 200
    assert address not in browser.post(address, {"user": user.pk}, follow=True).text

    member = cast.project.members.facilitators().get()
    assert (member.user, member.name, member.rates) == (user, name, rates)
    event = Caller(cast.viewer).rows("history")[0]
    assert (event["verb"], event["subject"], event["by"]) == ("Handed the project over", name, None)
    assert event["note"] == f"Administrator (#{administrator.pk})"
    assert "An administrator" in client_of(cast.viewer).get(cast.url("history")).text
    assert browser.get(cast.url("project")).status_code == 404


def test_a_project_with_a_facilitator_cannot_be_taken(cast, administrator):
    address = reverse("hand-over", args=[cast.project.pk])
    assert "Pump" not in client_of(administrator).post(address, {"user": administrator.pk}, follow=True).text
    with pytest.raises(ConflictError):
        hand_over(actor=administrator, project=cast.project, user=administrator)
    assert not administrator.memberships.exists()
