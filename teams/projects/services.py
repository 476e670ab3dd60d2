"""Projects and their headers."""

from collections.abc import Mapping
from typing import Any

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from teams.common.errors import RefusedError
from teams.common.validation import clean_text
from teams.fmea.default_scales import FACTOR_NAMES
from teams.fmea.factors import add_factor
from teams.models import Member, Project, Role, User
from teams.projects.changes import changing
from teams.rating.disclosure import anonymity_is_binding


@transaction.atomic
def create_project(*, user: User, factors: Mapping[str, int] | None = None, **header: Any) -> Member:
    """Create a project with the given factors (key: levels). Returns its facilitator."""
    project = Project.objects.create(**_clean_header(header))
    member = Member.objects.create(
        project=project, user=user, name=str(user), role=Role.FACILITATOR, rates=False
    )
    with changing(member) as change:
        change.record(gettext_noop("Created the project"), after=project.name)
    for key, levels in (dict.fromkeys(FACTOR_NAMES, 10) if factors is None else factors).items():
        add_factor(actor=member, key=key, levels=levels)
    return member


def update_project(*, actor: Member, **header: Any) -> None:
    project = actor.project
    with changing(actor, worksheet=True) as change:
        project.refresh_from_db(fields=["anonymous"])
        if project.anonymous and not header.get("anonymous", True) and anonymity_is_binding(project):
            raise RefusedError(
                _("People have joined or rated on the promise of anonymity, so it cannot be turned off."),
                field="anonymous",
            )
        changed = change.update(gettext_noop("Edited the project"), project, _clean_header(header))
        change.inputs = "tolerance" in changed or "anonymous" in changed
        if "anonymous" in changed:
            project.rounds.filter(revealed_at=None).update(anonymous=project.anonymous)


def archive_project(*, actor: Member, archived: bool = True) -> None:
    with changing(actor, even_archived=True) as change:
        if archived and actor.project.rounds.filter(revealed_at=None).exists():
            raise RefusedError(_("Reveal the open round before you archive the project."))
        actor.project.archived_at = timezone.now() if archived else None
        actor.project.save(update_fields=["archived_at"])
        change.record(
            gettext_noop("Archived the project") if archived else gettext_noop("Restored the project")
        )


def _clean_header(header: dict[str, Any]) -> dict[str, Any]:
    return {
        name: clean_text(value, place=name.capitalize(), field=name) if isinstance(value, str) else value
        for name, value in header.items()
    }
