"""Actions, and the levels expected or reached after them."""

from collections.abc import Iterable, Mapping
from typing import Any

from django.core.exceptions import PermissionDenied
from django.db.models import QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from teams.common.errors import RefusedError
from teams.common.validation import clean_text
from teams.fmea.factors import clean_level, find_factor
from teams.models import Action, FailureMode, Member, Project, User
from teams.projects.changes import changing

# What an owner who is not a facilitator may report on their action.
OWNER_FIELDS = ("status", "evidence", "completed_on")


def project_actions(project: Project) -> QuerySet[Action]:
    return Action.objects.filter(mode__project=project, mode__archived_at=None, archived_at=None)


def owned_by(user: User) -> QuerySet[Action]:
    """A user's actions in all the projects that they are still in."""
    return Action.objects.filter(
        owner__user=user,
        owner__removed_at=None,
        archived_at=None,
        mode__archived_at=None,
        mode__project__archived_at=None,
    )


def add_action(*, actor: Member, mode: FailureMode, **values: Any) -> Action:
    with changing(actor) as change:
        action = mode.actions.create(**_clean(actor, mode, {"text": ""} | values))
        change.record(gettext_noop("Added an action"), mode=mode, after=action.text)
        return action


def update_action(*, actor: Member, action: Action, **values: Any) -> None:
    if not actor.is_facilitator and (action.owner_id != actor.pk or values.keys() - OWNER_FIELDS):
        raise PermissionDenied(
            _("An action's owner can report its status and evidence. The rest needs a facilitator.")
        )
    if values.get("status") == Action.Status.COMPLETED:
        values.setdefault("completed_on", action.completed_on)
    with changing(actor) as change:
        values = _clean(actor, action.mode, values)
        change.update(gettext_noop("Edited an action"), action, values, mode=action.mode_id, note=action.text)


def archive_action(*, actor: Member, action: Action) -> None:
    with changing(actor) as change:
        action.archived_at = timezone.now()
        action.save(update_fields=["archived_at"])
        change.record(gettext_noop("Archived an action"), mode=action.mode_id, before=action.text)


def set_levels_after(*, actor: Member, levels: Mapping[int, Mapping[str, float]], note: object) -> None:
    """Put each mode's re-rated levels on the last of its actions that stands."""
    standing = project_actions(actor.project).exclude(status=Action.Status.NOT_IMPLEMENTED)
    with changing(actor) as change:
        for mode_id, action in {action.mode_id: action for action in standing}.items():
            if mode_id in levels:
                values = {"after": action.after | dict(levels[mode_id])}
                change.update(gettext_noop("Edited an action"), action, values, mode=mode_id, note=note)


def levels_after(actions: Iterable[Action]) -> dict[str, float]:
    """A mode's levels after its actions, oldest first: for each factor, the latest action that states one."""
    standing = (action for action in actions if action.status != Action.Status.NOT_IMPLEMENTED)
    return {key: level for action in standing for key, level in action.after.items()}


def _clean(actor: Member, mode: FailureMode, values: dict[str, Any]) -> dict[str, Any]:
    for name in values.keys() & {"text", "owner_name", "evidence"}:
        label = str(Action._meta.get_field(name).verbose_name).capitalize()  # type: ignore[union-attr]
        values[name] = clean_text(values[name], place=label, field=name)
    if values.get("text") == "":
        raise RefusedError(_("Say what is to be done."), field="text")
    if values.get("owner") and values["owner"].project_id != actor.project_id:
        raise RefusedError(_("The owner must be a member of this project."), field="owner")
    if values.get("status") == Action.Status.COMPLETED and not values.get("completed_on"):
        values["completed_on"] = timezone.localdate()
    if "after" in values:
        factors = {factor.key: factor for factor in actor.project.factors.all()}
        values["after"] = {
            key: clean_level(level, find_factor(factors, key), place=mode.code, field="after")
            for key, level in values["after"].items()
        }
    return values
