"""Erasing a person: their account goes, and their memberships stay under stand-ins."""

import logging
import re
from collections import defaultdict
from collections.abc import Collection, Iterator
from itertools import count

from django.db import transaction
from django.db.models import Q, TextField
from django.db.models.functions import Cast
from django.utils import timezone
from django.utils.translation import gettext as _

from teams.accounts.services import set_rights
from teams.common.errors import RefusedError
from teams.common.signals import person_erased
from teams.erasing.accounts import delete_accounts, delete_former_guests
from teams.erasing.history import erase_from_history, erase_signatures
from teams.erasing.imports import discard_uploads_naming, erase_from_imports
from teams.erasing.names import STAND_IN, NameHistory, Names
from teams.erasing.storage import wipe_on_commit
from teams.importing.matching import name_key
from teams.models import Action, FailureMode, Member, Project, User
from teams.projects.handover import administering, signature
from teams.projects.models import ERASED_PERSON
from teams.worksheets.headers.header_markers import AS_WRITTEN

logger = logging.getLogger(__name__)


def namesakes(user: User) -> dict[Project, list[str]]:
    """Where the user's name stands for someone without an account, who may or may not be them.

    These are members with no account and, in projects that the user never joined, owners of actions.
    """
    aliases, found = _aliases(user), defaultdict(set)
    for member in _members_without_account(aliases):
        found[member.project_id].add(member.name)
    names = _names_only(aliases)
    outside = Action.objects.exclude(owner_name="").exclude(mode__project__members__user=user)
    for project_id, owner in outside.values_list("mode__project", "owner_name").order_by().distinct():
        if names.in_list(owner) != owner:
            found[project_id].add(owner)
    projects = Project.objects.filter(pk__in=list(found)).order_by("name", "pk")
    return {project: sorted(found[project.pk]) for project in projects}


@transaction.atomic
def erase_person(*, actor: User, user: User, name: str, namesakes_in: Collection[int] = ()) -> None:
    """`name` confirms who is meant. `namesakes_in` has the ids of the projects whose namesakes are them."""
    if user == actor:
        raise RefusedError(_("You cannot erase yourself. Ask another administrator."))
    if name.split() != str(user).split():
        raise RefusedError(_("That is not this person's name, so nothing was erased."), field="name")
    set_rights(user=user, is_active=False, is_superuser=False, can_create_projects=False)
    aliases = _aliases(user)
    unheld = [member.pk for member in _members_without_account(aliases) if member.project_id in namesakes_in]
    theirs = Q(user=user) | Q(pk__in=unheld, user=None)
    projects = Project.objects.filter(Q(pk__in=user.memberships.values("project")) | Q(pk__in=namesakes_in))
    known_as = set(aliases)
    for project in projects.order_by("pk"):
        with administering(project, worksheet=True) as change:
            # The user's own membership comes first, and its stand-in also replaces their other names.
            members = sorted(project.members.filter(theirs), key=lambda member: member.user_id is None)
            stand_in, names = _erase_from_project(project, members, aliases)
            change.record(ERASED_PERSON, stand_in, note=signature(actor))
            known_as |= names.own.keys()
    discard_uploads_naming(_names_only(known_as))
    erase_signatures(user)
    delete_accounts(User.objects.filter(pk=user.pk))
    delete_former_guests(known_as)
    wipe_on_commit()
    transaction.on_commit(lambda: logger.info("User %s has erased user %s", actor.pk, user.pk))


def _erase_from_project(
    project: Project, members: list[Member], aliases: set[str]
) -> tuple[str, NameHistory]:
    free = _free_stand_ins(project)
    stand_ins = {member.pk: next(free) for member in members}
    stand_in = stand_ins[members[0].pk] if members else STAND_IN
    names, now = NameHistory(project, stand_ins=stand_ins, stand_in=stand_in, aliases=aliases), timezone.now()
    for member in members:
        member.name, member.user, member.removed_at = stand_ins[member.pk], None, member.removed_at or now
        member.save(update_fields=["name", "user", "removed_at"])
        # Only their author could read them.
        member.lateanswers.all().delete()
        project.invitations.filter(member=member).delete()
    _erase_from_worksheet(project, names.now)
    erase_from_history(project, names)
    erase_from_imports(project, names)
    person_erased.send(Project, project=project, names=names)
    return stand_in, names


def _erase_from_worksheet(project: Project, names: Names) -> None:
    actions = Action.objects.filter(mode__project=project)
    for owner in set(actions.values_list("owner_name", flat=True)):
        if (replaced := names.in_list(owner)) != owner:
            actions.filter(owner_name=owner).update(owner_name=replaced)
    kept_as_text = project.modes.alias(text=Cast("extra", TextField())).filter(text__contains=AS_WRITTEN)
    for pk, extra in list(kept_as_text.values_list("pk", "extra")):
        if (pairs := [list(names.in_extra(*pair)) for pair in extra]) != extra:
            FailureMode.objects.filter(pk=pk).update(extra=pairs)
    project.refresh_from_db(fields=["header"])
    project.header = [[label, names.in_title(label, text)] for label, text in project.header]
    project.save(update_fields=["header"])


def _free_stand_ins(project: Project) -> Iterator[str]:
    taken = set(map(name_key, project.members.values_list("name", flat=True)))
    names = (f"{STAND_IN} {number}" for number in count(1))
    return (name for name in names if name_key(name) not in taken)


def _aliases(user: User) -> set[str]:
    """The names of the account. What they were called in one project may be someone else in another."""
    return {name for name in (user.name, user.username, user.email) if name.strip()}


def _names_only(aliases: Collection[str]) -> Names:
    return Names(dict.fromkeys(map(name_key, aliases), STAND_IN), aliases, factors=())


def _members_without_account(aliases: Collection[str]) -> list[Member]:
    """Members under one of the names, also with the "(from a file)" or "(2)" that an import adds."""
    keys = set(map(name_key, aliases))
    return [
        member
        for member in Member.objects.filter(user=None).only("name", "project").iterator()
        if keys & {name_key(member.name), name_key(re.sub(r" \([^()]*\)$", "", member.name))}
    ]
