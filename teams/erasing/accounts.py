"""Deleting accounts, with what refers to them by name or number and not by a foreign key."""

from collections.abc import Collection

from axes.models import AccessAttempt, AccessFailureLog, AccessLog
from django.contrib.auth import SESSION_KEY
from django.contrib.sessions.models import Session
from django.db.models import QuerySet

from teams.importing.matching import name_key
from teams.models import Attempt, User


def delete_accounts(users: QuerySet[User]) -> None:
    """They must belong to no project any more."""
    ids = set()
    for user in list(users):
        ids.add(str(user.pk))
        Attempt.objects.filter(source=str(user.pk)).delete()
        user.delete()
        # People also type their name or their mail address where the username belongs.
        for typed in filter(None, (user.username, user.email, user.name)):
            if not User.objects.filter(username__iexact=typed).exists():
                for log in (AccessAttempt, AccessFailureLog, AccessLog):
                    log.objects.filter(username__iexact=typed).delete()
    if ids:
        sessions = Session.objects.iterator()
        for key in [each.pk for each in sessions if each.get_decoded().get(SESSION_KEY) in ids]:
            Session.objects.filter(pk=key).delete()


def delete_former_guests(names: Collection[str]) -> None:
    """A personal link moves a membership to a new guest, and leaves the former one only the name."""
    keys = set(map(name_key, names))
    in_no_project = User.objects.filter(is_guest=True, memberships=None)
    ids = [pk for pk, name in in_no_project.values_list("pk", "name") if name_key(name) in keys]
    delete_accounts(User.objects.filter(pk__in=ids))
