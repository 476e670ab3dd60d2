"""Projects that have lost their facilitators, and an administrator's way to give them one."""

from contextlib import AbstractContextManager

from django.db.models import Exists, OuterRef, QuerySet
from django.utils.translation import gettext as _

from teams.common.errors import ConflictError, RefusedError
from teams.models import Member, Project, Role, User
from teams.projects.changes import Change, changing
from teams.projects.members import create_member, unused_name
from teams.projects.models import HANDED_OVER


def without_facilitator() -> QuerySet[Project]:
    facilitators = Member.objects.facilitators().filter(project=OuterRef("pk"))
    return Project.objects.filter(~Exists(facilitators)).order_by("name", "pk")


def facilitated_only_by(user: User) -> QuerySet[Project]:
    facilitators = Member.objects.facilitators().filter(project=OuterRef("pk"))
    projects = Project.objects.filter(Exists(facilitators.filter(user=user)))
    return projects.filter(~Exists(facilitators.exclude(user=user))).order_by("name", "pk")


def hand_over(*, actor: User, project: Project, user: User) -> Member:
    """Make someone the facilitator of a project that has none. Any other project stays closed."""
    with administering(project) as change:
        if project.members.facilitators().exists():
            raise ConflictError(_("This project has a facilitator, who can appoint another."))
        if not user.is_active:
            raise RefusedError(_("This account is deactivated. Activate it first."), field="user")
        if member := project.members.filter(user=user).first():
            # Someone who was removed no longer counts against the limit of experts, and starts as no rater.
            before, member.rates = member.role, member.rates and not member.removed_at
            member.role, member.removed_at = Role.FACILITATOR, None
            member.save(update_fields=["role", "rates", "removed_at"])
        else:
            before, name = "", unused_name(project, str(user))
            member = create_member(project, name=name, role=Role.FACILITATOR, user=user)
        change.record(HANDED_OVER, member.name, before=before, after=member.role, note=signature(actor))
        return member


def administering(project: Project, *, worksheet: bool = False) -> AbstractContextManager[Change]:
    """`changing` for an administrator, who is no member. Give each event their `signature` as its note."""
    return changing(Member(project=project), worksheet=worksheet, even_archived=True)


def signature(administrator: User) -> str:
    return f"{administrator} (#{administrator.pk})"
