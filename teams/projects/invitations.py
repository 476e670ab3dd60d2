"""Links to join a project."""

from datetime import timedelta

from django.urls import reverse
from django.utils import timezone
from django.utils.crypto import salted_hmac
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from teams.accounts.services import create_guest
from teams.common.errors import ConflictError, RefusedError
from teams.common.tokens import hash_token, new_token
from teams.models import Invitation, Member, Role, User
from teams.projects.changes import changing, lock_project
from teams.projects.members import create_member


def invite(
    *, actor: Member, role: str = Role.EXPERT, days: int = 7, member: Member | None = None
) -> Invitation:
    """Make a link for anyone to join with, or a personal one for a member, which replaces any earlier one."""
    if not 1 <= days <= 365:
        raise RefusedError(_("A link lasts from 1 to 365 days."), field="days")
    now, nonce = timezone.now(), new_token()
    with changing(actor) as change:
        if member:
            actor.project.invitations.filter(member=member, revoked_at=None).update(revoked_at=now)
        change.record(gettext_noop("Made an invitation"), member.name if member else role)
        return actor.project.invitations.create(
            role=member.role if member else role,
            member=member,
            nonce=nonce,
            token_hash=hash_token(_token(nonce)),
            expires_at=now + timedelta(days=days),
        )


def revoke(*, actor: Member, invitation: Invitation) -> None:
    with changing(actor) as change:
        invitation.revoked_at = timezone.now()
        invitation.save(update_fields=["revoked_at"])
        change.record(gettext_noop("Revoked an invitation"), invitation.role)


def join_path(invitation: Invitation) -> str | None:
    """The link's path, unless the secret key has changed since it was made."""
    token = _token(invitation.nonce)
    return reverse("join", args=[token]) if hash_token(token) == invitation.token_hash else None


def find_invitation(token: str) -> Invitation | None:
    return (
        Invitation.objects.usable()
        .select_related("project", "member")
        .filter(token_hash=hash_token(token))
        .first()
    )


def join(*, invitation: Invitation, user: User | None, name: str = "") -> Member:
    """Admit a signed-in user, or a new guest. A typed name never leads to an existing member."""
    with lock_project(invitation.project_id) as project:
        if not Invitation.objects.usable().filter(pk=invitation.pk).exists():
            raise ConflictError(_("This link no longer works. Ask the facilitator for a new one."))
        held = project.members.filter(user=user).first() if user else None
        if held and held.removed_at:
            raise RefusedError(
                _("You were removed from this project, or left it. Its facilitator can restore you.")
            )
        if held:
            return held
        if member := invitation.member:
            # The membership moves to this browser. The link never opens the former holder's account.
            member.user, member.joined_at = user or create_guest(name=member.name), timezone.now()
            member.save(update_fields=["user", "joined_at"])
            project.invitations.filter(pk=invitation.pk).update(revoked_at=member.joined_at)
        else:
            member = create_member(project, name=name, role=invitation.role, user=user)
            member.user = user or create_guest(name=member.name)
            member.save(update_fields=["user"])
        with changing(member) as change:
            change.record(
                gettext_noop("Used a personal link") if invitation.member else gettext_noop("Joined")
            )
        return member


def _token(nonce: str) -> str:
    return salted_hmac("invitation", nonce, algorithm="sha256").hexdigest()[:32]
