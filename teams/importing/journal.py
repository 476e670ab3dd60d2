"""What an import notes down, so that it can be undone and later work can be noticed.

version   JOURNAL_VERSION
added     ids of the failure modes that it added
before    id -> earlier state, for each one that it changed
digests   id -> digest of the state that it left, for both kinds
round     id of the round that it made, or None
replaced  ids of the ratings that stopped counting, if whole cells were replaced; else None or missing
seats     id -> digest, for the members that it added
factors   {"before", "after"} if it changed them, or None
header    field -> [before, after]
structure see teams.importing.structure_journal; None or missing where the project was flat and stayed so
"""

import hashlib
import json
from collections.abc import Collection
from typing import Any

from django.db.models import F

from teams.models import Action, AgreedValue, Member, Project
from teams.worksheets.records import ROW_FIELDS

JOURNAL_VERSION = 1
MODE_FIELDS = (*ROW_FIELDS, "no_action_reason", "extra")
# Journals from before a field was added lack it, so their digests must not see it while it is blank.
_LATER_FIELDS = list(ROW_FIELDS)[list(ROW_FIELDS).index("classification") + 1 :]
ACTION_FIELDS = ("owner_id", "owner_name", "due_on", "status", "evidence", "completed_on", "after")
FACTOR_FIELDS = ("key", "name", "position", "scale", "weight")

State = dict[str, Any]


def mode_states(project: Project, ids: Collection[int]) -> dict[str, State]:
    """All that an import can change in these failure modes, as JSON, by id."""
    if not ids:
        return {}
    wanted, span = set(ids), (min(ids), max(ids))
    states: dict[int, State] = {
        mode["id"]: {**_without_later_blanks(mode), "agreed": {}, "actions": {}}
        for mode in project.modes.filter(pk__range=span).values("id", "archived_at", *MODE_FIELDS)
        if mode["id"] in wanted
    }
    scope = {"mode__project": project, "mode__id__range": span}
    for value in AgreedValue.objects.filter(**scope).values(
        "mode", "level", "rationale", key=F("factor__key")
    ):
        if value["mode"] in states:
            states[value["mode"]]["agreed"][value["key"]] = [value["level"], value["rationale"]]
    columns = ("id", "mode", "kind", "text", "archived_at", *ACTION_FIELDS)
    for action in Action.objects.filter(**scope).values(*columns):
        if action["mode"] in states:
            states[action["mode"]]["actions"][action["id"]] = action
    return json.loads(json.dumps(states, default=str))


def _without_later_blanks(mode: State) -> State:
    return {name: value for name, value in mode.items() if value or name not in _LATER_FIELDS}


def factor_states(project: Project) -> list[State]:
    return [dict(factor) for factor in project.factors.values(*FACTOR_FIELDS)]


def member_digest(member: Member) -> str:
    names = ("user_id", "name", "role", "profile")
    return digest({name: getattr(member, name) for name in names} | {"weight": float(member.weight)})


def digest(state: State) -> str:
    return hashlib.sha256(json.dumps(state, sort_keys=True).encode()).hexdigest()[:16]
