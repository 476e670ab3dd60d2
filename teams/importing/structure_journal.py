"""What an import did to the structure, found by comparing its tables before and after.

For each table the journal has `before`, the earlier values of all that was changed or deleted, and `digests`,
of all that was left changed or new. Both are by id.
"""

import json
from collections.abc import Collection, Iterator
from typing import Any

from django.db.models import Model, QuerySet
from django.utils.translation import gettext as _

from teams.common.bulk import batches
from teams.fmea.models import SEVERITY
from teams.fmea.net import CHAIN_FIELDS
from teams.importing.journal import State, digest
from teams.models import (
    AgreedValue,
    Element,
    Event,
    Failure,
    FailureEffect,
    FailureMode,
    Function,
    Project,
    Rating,
    Round,
    RoundItem,
    RowBeforeLinking,
)
from teams.worksheets.notices import listed

Tables = dict[str, dict[str, State]]
Journal = dict[str, Any]

_PARTS: dict[str, type[Model]] = {
    "modes": FailureMode,
    "failures": Failure,
    "functions": Function,
    "elements": Element,
}
# Nothing refers to these.
_LEAVES: dict[str, type[Model]] = {
    "links": FailureEffect,
    "rows_before_linking": RowBeforeLinking,
    "agreed": AgreedValue,
    "ratings": Rating,
    "items": RoundItem,
}
_MODELS = _PARTS | _LEAVES
_FIELDS = {
    "modes": "failure_id work_element_id lower_failure_id is_effect viewpoint code cause archived_at "
    + " ".join(CHAIN_FIELDS),
    "failures": "element_id function_id name archived_at",
    "functions": """element_id text requirement characteristic_number characteristic specification
        special_class archived_at""",
    "elements": "parent_id number name symbol category archived_at",
    "links": "failure_id effect_id",
    "rows_before_linking": "mode_id effect linked_effect rationale",
    "agreed": "mode_id factor_id level rationale",
    "ratings": "level confidence reason counts",
    "items": "mode_id",
}


def structure_states(project: Project, *, with_ratings: bool, but: Round | None = None) -> Tables:
    """Earlier rounds matter only to an import that changes existing rows. `but` is the import's own round."""
    rounds = project.rounds.exclude(revealed_at=None).exclude(pk=but.pk if but else 0)
    rounds = rounds if with_ratings else rounds.none()
    scopes: dict[str, dict[str, Any]] = {
        "links": {"failure__project": project},
        "rows_before_linking": {"mode__project": project},
        "agreed": {"mode__project": project, "mode__is_effect": True},
        "ratings": {"round__in": rounds, "factor__key": SEVERITY},
        "items": {"round__in": rounds},
    }
    return {
        name: _states(name, model._base_manager.filter(**scopes.get(name, {"project": project})))
        for name, model in _MODELS.items()
    }


def structure_journal(before: Tables, after: Tables, *, watched: Collection[int]) -> Journal:
    """The `watched` rows must keep their links, whether or not the import changed those."""
    journal = {}
    for name, old in before.items():
        new, kept = after[name], set(map(str, watched)) if name == "modes" else set()
        differing = [pk for pk in old | new if old.get(pk) != new.get(pk) or pk in kept]
        journal[name] = {
            "before": {pk: old[pk] for pk in differing if pk in old},
            "digests": {pk: digest(new[pk]) for pk in differing if pk in new},
        }
    return journal


def created(journal: Journal, name: str) -> set[int]:
    return set(map(int, journal[name]["digests"].keys() - journal[name]["before"].keys()))


def structure_obstacles(journal: Journal) -> Iterator[str]:
    for name, model in _MODELS.items():
        left = journal[name]["digests"]
        now: dict[str, State] = {}
        for batch in batches(map(int, left)):
            now |= _states(name, model._base_manager.filter(pk__in=batch))
        if edited := [int(pk) for pk in left if pk not in now or digest(now[pk]) != left[pk]]:
            if name in _PARTS and (names := _names(model, edited)):
                yield _("These have been changed since: %(names)s.") % {"names": names}
            yield _("Its effects or their severities have been changed since.")
    own = {model: set(map(int, journal[name]["digests"])) for name, model in _MODELS.items()}
    for name, model in _PARTS.items():
        new = created(journal, name)
        if name == "modes":  # New rows are checked as in a flat project.
            new = {pk for batch in batches(new) for pk in _effects_among(batch)}
        for relation in model._meta.get_fields(include_hidden=True):
            other: Any = relation.related_model
            # Rounds have a check of their own.
            if relation.concrete or other in (Event, Rating, Round, RoundItem):
                continue
            column = relation.remote_field.name  # type: ignore[union-attr]
            for batch in batches(new):
                pairs = other._base_manager.filter(**{f"{column}__in": batch}).values_list("pk", column)
                if used := [target for pk, target in pairs if pk not in own.get(other, ())]:
                    yield _("Later work builds on these: %(names)s.") % {"names": _names(model, used)}


def restore_structure(journal: Journal) -> None:
    for name, model in _LEAVES.items():
        for batch in batches(created(journal, name)):
            model._base_manager.filter(pk__in=batch).delete()
    for name, model in _MODELS.items():
        before, left = journal[name]["before"], journal[name]["digests"]
        stale = {pk: model(pk=int(pk), **old) for pk, old in before.items() if digest(old) != left.get(pk)}
        changed = [row for pk, row in stale.items() if pk in left]
        model._base_manager.bulk_update(changed, _FIELDS[name].split(), batch_size=200)
        deleted = [row for pk, row in stale.items() if pk not in left]
        model._base_manager.bulk_create(deleted, batch_size=1000, ignore_conflicts=True)
    for name, model in _PARTS.items():
        for batch in batches(created(journal, name), 900):
            if model is FailureMode:
                Event.objects.filter(mode__in=batch).update(mode=None)
            model._base_manager.filter(pk__in=batch).delete()


def _states(name: str, rows: QuerySet[Any]) -> dict[str, State]:
    states = {row.pop("id"): row for row in rows.values("id", *_FIELDS[name].split())}
    return json.loads(json.dumps(states, default=str))


def _effects_among(ids: list[int]) -> list[int]:
    return list(FailureMode.with_effects.filter(pk__in=ids, is_effect=True).values_list("pk", flat=True))


def _names(model: type[Model], ids: list[int]) -> str:
    names = [str(part) for part in model._base_manager.filter(pk__in=ids[:500])]
    return listed(names) if names else ""
