"""Erasing an archived project."""

import logging

from django.db import transaction
from django.http import Http404
from django.utils.translation import gettext as _

from teams.common.errors import ConflictError, RefusedError
from teams.erasing.accounts import delete_accounts, delete_former_guests
from teams.erasing.names import renamings
from teams.erasing.storage import wipe_on_commit
from teams.jobs.runner import job_models
from teams.models import Member, Project, User

logger = logging.getLogger(__name__)


@transaction.atomic
def erase_project(*, actor: Member, name: str) -> None:
    """Delete the project with all that is in it, and the guests who belong to no other."""
    row = Project.objects.filter(pk=actor.project_id)
    if not (project := row.select_for_update(no_key=True).first()):
        raise Http404
    if not project.archived_at:
        raise ConflictError(_("Only an archived project can be erased. Archive it first."))
    # A page shows several spaces as one, and a text box takes no line break.
    if name.split() != project.name.split():
        raise RefusedError(_("That is not the project's name, so nothing was erased."), field="name")

    # Whoever is writing holds a job's or a member's row, and needs the project's to commit. They go first.
    for model in job_models():
        list(model._base_manager.filter(project=project).select_for_update(no_key=True).values_list("pk"))
    list(project.members.select_for_update(no_key=True).values_list("pk"))
    list(row.select_for_update().values_list("pk"))

    guests = list(project.members.filter(user__is_guest=True).values_list("user", flat=True))
    names = [*project.members.values_list("name", flat=True), *(each.before for each in renamings(project))]
    # Ratings and history go by DELETE alone, as long as nothing refers to them or listens for their deletion.
    project.delete()
    delete_accounts(User.objects.filter(pk__in=guests, memberships=None))
    delete_former_guests(names)
    wipe_on_commit()
    transaction.on_commit(
        lambda: logger.info("User %s has erased project %s", actor.user_id, actor.project_id)
    )
