"""The history is stored in English. These are the phrases with numbers in it, which pages translate."""

import re
from copy import copy

from django.utils.translation import gettext, gettext_noop, ngettext_lazy

from teams.models import Event
from teams.projects.models import Role

IMPORTED = gettext_noop("%(added)d failure modes added, %(changed)d changed")
UNDONE = gettext_noop("%(added)d failure modes removed, %(changed)d put back")
ANSWERS = ngettext_lazy("%(count)d answer", "%(count)d answers", "count")
_ROUND = "Round %(number)d"

# By verb and field, so that a failure mode that someone called "Round 2" stays as it is.
_PHRASES = {
    "Opened a round": {"subject": _ROUND},
    "Cancelled a round": {"subject": _ROUND},
    "Revealed a round": {"subject": _ROUND},
    "New ratings replaced an agreed value": {"note": _ROUND},
    "Too few answered again, so the earlier ratings stand": {"note": _ROUND},
    "Fewer answers replaced all the earlier ones": {"note": _ROUND},
    "Edited an action": {"note": _ROUND},
    "Uploaded a rating sheet": {"note": _ROUND},
    "Imported a file": {"after": IMPORTED},
    "Undid an import": {"after": UNDONE},
}

_ROLE_IN = {
    "Added a member": ("after",),
    "Changed a member": ("before", "after"),
    "Made an invitation": ("subject",),
    "Revoked an invitation": ("subject",),
}


def in_users_language(event: Event) -> Event:
    """A copy to show."""
    event = copy(event)
    for field, phrase in _PHRASES.get(event.verb, {}).items():
        pattern = re.sub(r"%\((\w+)\)d", r"(?P<\1>0|[1-9][0-9]{0,8})", phrase)
        if found := re.fullmatch(pattern, getattr(event, field)):
            setattr(event, field, gettext(phrase) % {name: int(n) for name, n in found.groupdict().items()})
    if event.verb == "Uploaded a rating sheet" and (
        found := re.fullmatch(r"(\d{1,9}) answers?", event.after)
    ):
        event.after = ANSWERS % {"count": int(found[1])}
    for field in _ROLE_IN.get(event.verb, ()):
        if getattr(event, field) in Role.values and (field == "subject" or event.subject != "name"):
            setattr(event, field, Role(getattr(event, field)).label)
    return event
