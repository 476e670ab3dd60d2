"""Members: their roles, weights and opinions on the factors."""

from collections.abc import Mapping
from itertools import count
from typing import Any

from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from teams.common.errors import RefusedError
from teams.common.limits import MAX_EXPERTS
from teams.common.validation import check_limit, clean_text, clean_weight
from teams.models import Member, Project, Role, User
from teams.projects.changes import changing
from teams.rating.capacity import check_room_for_open_round

CHANGED = gettext_noop("Changed a member")


def add_member(*, actor: Member, name: str, role: str = Role.EXPERT, user: User | None = None) -> Member:
    """Add a member. One without a user is for someone who rates on paper, or will get a personal link."""
    with changing(actor) as change:
        member = create_member(actor.project, name=name, role=role, user=user)
        change.record(gettext_noop("Added a member"), member.name, after=role)
        return member


def create_member(project: Project, *, name: str, role: str, user: User | None) -> Member:
    """For services that already hold the project's lock."""
    member = project.members.create(
        user=user, name=_free_name(project, name), role=role, rates=role == Role.EXPERT
    )
    _check_room_for_raters(project)
    return member


def update_member(
    *,
    actor: Member,
    member: Member,
    role: str | None = None,
    rates: bool | None = None,
    name: str | None = None,
) -> None:
    with changing(actor) as change:
        member.refresh_from_db()
        role = role or member.role
        if role != Role.FACILITATOR:
            _keep_a_facilitator(member)
            rates = role == Role.EXPERT
        values: dict[str, Any] = {"role": role, "rates": member.rates if rates is None else rates}
        if name is not None:
            values["name"] = _free_name(actor.project, name, member=member)
        change.update(CHANGED, member, values, note=member.name)
        _check_room_for_raters(actor.project)


def remove_member(*, actor: Member, member: Member) -> None:
    """Take away a member's access. Their ratings stay."""
    with changing(actor) as change:
        _vacate(member)
        change.record(gettext_noop("Removed a member"), member.name)


def leave_project(*, actor: Member) -> None:
    """Give up one's own access, also to an archived project. One's ratings stay."""
    with changing(actor, even_archived=True) as change:
        _vacate(actor)
        change.record(gettext_noop("Left the project"))


def restore_member(*, actor: Member, member: Member) -> None:
    with changing(actor) as change:
        member.removed_at = None
        member.save(update_fields=["removed_at"])
        _check_room_for_raters(actor.project)
        change.record(gettext_noop("Restored a member"), member.name)


def set_expert_weight(*, actor: Member, member: Member, weight: float, profile: Mapping[str, Any]) -> None:
    """Set what an expert's weight can come from: a typed number, or their line in the points table."""
    values = {"weight": clean_weight(weight, of=member.name), "profile": dict(profile)}
    with changing(actor) as change:
        change.inputs = bool(
            change.update(gettext_noop("Changed a weight"), member, values, note=member.name)
        )


def set_opinions(
    *,
    actor: Member,
    importance: Mapping[str, int] | None = None,
    comparisons: Mapping[str, int] | None = None,
) -> None:
    """Store a rater's own view of how much each factor matters."""
    keys = list(actor.project.factors.values_list("key", flat=True))
    for key, value in (importance or {}).items():
        if key not in keys or not 1 <= value <= 10:
            message = _(
                "Importance of %(key)s: name one of the project's factors, with a value from 1 to 10."
            )
            raise RefusedError(message % {"key": key}, field="importance")
    pairs = {f"{first}:{second}" for index, first in enumerate(keys) for second in keys[index + 1 :]}
    for pair, value in (comparisons or {}).items():
        if pair not in pairs or not 1 <= abs(value) <= 9:
            message = _("Comparison %(pair)s: name two factors in their order, with 1 to 9 or -2 to -9.")
            raise RefusedError(message % {"pair": pair}, field="comparisons")
    with changing(actor, inputs=True) as change:
        actor.importance = actor.importance if importance is None else dict(importance)
        actor.comparisons = actor.comparisons if comparisons is None else dict(comparisons)
        actor.save(update_fields=["importance", "comparisons"])
        change.record(gettext_noop("Weighed the factors"))


def is_last_facilitator(member: Member) -> bool:
    return list(member.project.members.facilitators().values_list("pk", flat=True)[:2]) == [member.pk]


def unused_name(project: Project, name: str) -> str:
    """The name, with a number added if a member has it. For someone who is not there to choose another."""
    taken = {each.casefold() for each in project.members.values_list("name", flat=True)}
    name = " ".join(name.split())
    names = (f"{name[:140]} ({number})" if number > 1 else name for number in count(1))
    return next(each for each in names if each.casefold() not in taken)


def _vacate(member: Member) -> None:
    _keep_a_facilitator(member)
    member.removed_at = timezone.now()
    member.save(update_fields=["removed_at"])
    member.project.invitations.filter(member=member, revoked_at=None).update(revoked_at=member.removed_at)


def _check_room_for_raters(project: Project) -> None:
    check_limit(project.members.raters().count(), MAX_EXPERTS, "experts")
    check_room_for_open_round(project)


def _free_name(project: Project, name: str, *, member: Member | None = None) -> str:
    name = " ".join(clean_text(name, place=_("The name"), field="name", limit=150).split())
    if not name:
        raise RefusedError(_("Type a name."), field="name")
    others = project.members.exclude(pk=member.pk if member else 0).values_list("name", flat=True)
    if name.casefold() in map(str.casefold, others):
        message = _(
            "Someone in this project is already called %(name)s. Add a surname or an initial. "
            "If it is you, ask the facilitator for a personal link."
        )
        raise RefusedError(message % {"name": name}, field="name")
    return name


def _keep_a_facilitator(leaving: Member) -> None:
    if is_last_facilitator(leaving):
        raise RefusedError(_("A project needs a facilitator. Appoint another one first."))
