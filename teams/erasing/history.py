"""Takes a person's name out of a project's history. This alone changes an event."""

from ast import literal_eval
from contextlib import suppress

from django.db.models import Q

from teams.erasing.names import STAND_IN, NameHistory, Names
from teams.models import Event, Project, Role, User
from teams.projects.members import CHANGED
from teams.projects.models import BY_ADMINISTRATOR, HANDED_OVER
from teams.worksheets.headers.header_markers import AS_WRITTEN

# A new verb that records a member's name belongs in one of these.
NAME_AS_SUBJECT = (
    "Added a member",
    "Removed a member",
    "Restored a member",
    "Made an invitation",
    "Uploaded a rating sheet",
    HANDED_OVER,
)
NAME_AS_NOTE = (CHANGED, "Changed a weight")
_OWNER = {"verb": "Edited an action", "subject__in": ("owner", "owner_name")}
_HEADER = {"verb": "Edited the project", "subject": "header"}
_TEXTS = ("subject", "before", "after", "note")


def erase_from_history(project: Project, names: NameHistory) -> None:
    naming = Q(verb__in=NAME_AS_SUBJECT + NAME_AS_NOTE) | Q(**_OWNER) | Q(**_HEADER)
    changed = []
    for event in project.events.filter(naming | Q(subject__endswith=AS_WRITTEN)).iterator():
        stored = [getattr(event, name) for name in _TEXTS]
        if stand_in := names.renamed.get(event.pk):
            event.before = event.after = event.note = stand_in
        else:
            _replace_names(event, names.at(event.at))
        if stored != [getattr(event, name) for name in _TEXTS]:
            changed.append(event)
    Event.objects.bulk_update(changed, _TEXTS, batch_size=200)


def erase_signatures(user: User) -> None:
    """An administrator acts in projects where they are no member, and signs with their account's number."""
    number = f" (#{user.pk})"
    signed = Event.objects.filter(verb__in=BY_ADMINISTRATOR, note__endswith=number)
    signed.update(note=STAND_IN + number)


def _replace_names(event: Event, names: Names) -> None:
    if event.verb in NAME_AS_SUBJECT:
        # An invitation for anyone records its role in the same place.
        if event.verb != "Made an invitation" or event.subject not in Role.values:
            event.subject = names.whole(event.subject)
    elif event.verb == CHANGED:
        event.note = names.whole(event.note)
    elif event.verb in NAME_AS_NOTE:
        # Factors have weights too.
        event.note = names.unless_factor(event.note)
    elif event.subject in _OWNER["subject__in"]:
        event.before, event.after = names.in_list(event.before), names.in_list(event.after)
    elif event.subject == _HEADER["subject"]:
        event.before, event.after = _title_block(event.before, names), _title_block(event.after, names)
    else:
        event.before = names.in_extra(event.subject, event.before)[1]
        event.subject, event.after = names.in_extra(event.subject, event.after)


def _title_block(recorded: str, names: Names) -> str:
    """An import records it as lines of "label: text", and an edit as Python writes a list of pairs."""
    with suppress(ValueError, SyntaxError, TypeError, MemoryError, RecursionError):
        return str([[label, names.in_title(label, text)] for label, text in literal_eval(recorded)])
    lines = (line.partition(": ") for line in recorded.split("\n"))
    return "\n".join(label + colon + names.in_title(label, text) for label, colon, text in lines)
