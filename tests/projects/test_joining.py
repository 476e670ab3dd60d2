from datetime import timedelta

import pytest
from django.test import Client
from django.utils import timezone

from teams.common.errors import RefusedError
from teams.models import Invitation, Role, User
from teams.projects import invitations
from teams.projects.members import remove_member, update_member
from tests.support.cast import client_of


def link(cast, **options):
    return invitations.join_path(invitations.invite(actor=cast.facilitator, **options))


def test_a_name_is_enough_to_join_and_reach_the_rating_page(cast):
    guest = Client()
    reply = guest.post(link(cast), {"name": "Welder"}, follow=True)
    assert reply.redirect_chain == [(cast.url("rate"), 302)]
    assert not cast.project.members.get(name="Welder").user.has_usable_password()
    assert guest.get("/projects/new/").status_code == 403


@pytest.mark.parametrize("name", ["Designer", " designer ", "FACILITATOR"])
def test_typing_anothers_name_does_not_take_their_seat(cast, name):
    users, guest = User.objects.count(), Client()
    assert "already called" in guest.post(link(cast), {"name": name}).text
    assert User.objects.count() == users
    assert guest.get(cast.url("rate")).status_code == 302


def test_a_revoked_or_expired_link_is_dead(cast):
    revoked, expired = link(cast), link(cast)
    invitations.revoke(actor=cast.facilitator, invitation=Invitation.objects.last())
    Invitation.objects.filter(revoked_at=None).update(expires_at=timezone.now() - timedelta(seconds=1))
    assert [Client().post(path, {"name": "Welder"}).status_code for path in (revoked, expired)] == [404, 404]


def test_the_database_does_not_hold_a_links_token(cast):
    token = link(cast).split("/")[-2]
    assert token not in repr(list(Invitation.objects.values()))


def test_a_removed_member_cannot_come_back_by_the_link(cast):
    leaver = client_of(cast.removed)
    assert "You were removed" in leaver.post(link(cast), {"name": "Leaver again"}).text
    assert leaver.get(cast.url("project")).status_code == 404


def test_a_personal_link_moves_the_seat_once_and_not_the_account(cast):
    designer = cast.experts[0]
    old_device, old_user, new_device = client_of(designer), designer.user, Client()
    path = link(cast, member=designer)
    new_device.post(path)
    designer.refresh_from_db()
    assert designer.user != old_user
    assert [device.get(cast.url("rate")).status_code for device in (new_device, old_device)] == [200, 404]
    assert Client().post(path).status_code == 404


def test_a_personal_link_does_not_show_the_seats_unrevealed_answers(cast):
    cast.open_round()
    cast.answer(0, 0, "S", 9, reason="Seen at the test rig")
    borrower = Client()
    borrower.post(link(cast, member=cast.experts[0]))
    sheet = borrower.get(cast.url("rate-sheet"))
    assert sheet.json()["answers"] == {f"{cast.modes[0].pk}:S": {"sealed": True}}
    assert "test rig" not in sheet.text


def test_a_project_keeps_a_facilitator(cast):
    actor = cast.facilitator
    with pytest.raises(RefusedError, match="needs a facilitator"):
        remove_member(actor=actor, member=actor)
    with pytest.raises(RefusedError, match="needs a facilitator"):
        update_member(actor=actor, member=actor, role=Role.EXPERT)
    update_member(actor=actor, member=cast.viewer, role=Role.FACILITATOR)
    update_member(actor=actor, member=actor, role=Role.EXPERT)
    assert (actor.is_facilitator, actor.rates) == (False, True)
