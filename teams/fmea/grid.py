"""What the worksheet's grid loads."""

from collections import defaultdict
from collections.abc import Callable, Collection
from functools import cache
from math import prod
from typing import Any

from django.conf import settings
from django.db.models import Max, Min, QuerySet
from django.utils.module_loading import import_string
from django.utils.translation import gettext as _

from teams.actions.services import levels_after
from teams.fmea.element_words import element_words
from teams.fmea.models import SEVERITY
from teams.fmea.modes import field_label
from teams.fmea.net import Net
from teams.fmea.severity import severity_of, team_values
from teams.models import Action, AgreedValue, Effect, FailureEffect, FailureMode, Project, Rating
from teams.projects.changes import as_text
from teams.worksheets.records import ROW_FIELDS

FIRST_ROWS = 50
Json = dict[str, Any]


def column_labels(project: Project) -> dict[str, str]:
    words = {
        Project.Kind.PROCESS.value: {"system": _("Process item"), "item": _("Process step")},
        Project.Kind.EQUIPMENT.value: {"system": _("Equipment"), "item": _("Component")},
    }
    return {name: field_label(name) for name in ROW_FIELDS} | words.get(project.kind, {})


def whole_sheet(project: Project, *, blind: bool = False) -> Json:
    """With `blind`, no row or effect has a level."""
    net, levels = Net(project), _Levels(project, only_agreed=blind)
    rows = _rows(project.modes.all(), levels, net.effects_of)
    roles = dict.fromkeys(_work_elements(project, net, rows), element_words(project).lower)
    return _heading(project, levels) | {
        "complete": True,
        "rows": rows,
        "effects": [levels.of_effect(effect) for effect in net.effects.values() if not effect.archived_at],
        "failures": [
            _failure(failure, net.own_effects.get(pk, []), net.effects_of(pk))
            for pk, failure in net.failures.items()
        ],
        "functions": [
            {
                "id": pk,
                "element": function.element_id,
                "text": str(function),
                "cells": {"function": function.text, "requirement": function.requirement},
            }
            for pk, function in net.functions.items()
            if not function.archived_at
        ],
        "elements": [
            {"id": pk, "parent": element.parent_id, "text": str(element), "role": roles.get(pk, "")}
            for pk, element in net.elements.items()
            if not element.archived_at
        ],
    }


def _work_elements(project: Project, net: Net, rows: list[Json]) -> set[int]:
    """Those with a category or a cause, and in a process whatever lies in a step that has failure modes."""
    named = {row["work_element"] for row in rows if not row["archived"]}
    is_process = project.kind == Project.Kind.PROCESS
    failing = {each.element_id for each in net.failures.values() if not each.archived_at}
    steps = {pk for pk, each in net.elements.items() if is_process and each.parent_id and pk in failing}
    return {
        pk
        for pk, element in net.elements.items()
        if element.parent_id and (pk in named or element.category or element.parent_id in steps)
    }


def first_screen(project: Project) -> Json:
    """The first rows, at a cost that does not grow with the project.

    A team value needs everyone's weights, and an inherited severity the whole net, so those come later.
    """
    first = dict(project.modes.values_list("pk", "failure")[: FIRST_ROWS + 1])
    if len(first) <= FIRST_ROWS:
        return whole_sheet(project)
    failure_ids = {pk for pk in first.values() if pk}
    own: dict[int | None, list[int]] = defaultdict(list)
    for link in FailureEffect.objects.filter(failure__in=failure_ids):
        own[link.failure_id].append(link.effect_id)
    effects = list(Effect.objects.filter(pk__in={pk for ids in own.values() for pk in ids}))
    levels = _Levels(project, [*first, *(effect.pk for effect in effects)], only_agreed=True)
    causes = FailureMode.objects.filter(lower_failure__in=failure_ids)
    lower = set(causes.values_list("lower_failure", flat=True))

    def effects_of(failure_id: int | None) -> list[int] | None:
        return None if failure_id in lower else sorted(own[failure_id])

    failures = project.failures.filter(pk__in=failure_ids)
    return _heading(project, levels) | {
        "complete": False,
        "rows": _rows(FailureMode.objects.filter(pk__in=first), levels, effects_of),
        "effects": [levels.of_effect(effect) for effect in effects],
        "failures": [_failure(failure, own[failure.pk], []) for failure in failures],
        "functions": [],
        "elements": [],
    }


def grid_rows(project: Project, modes: QuerySet[FailureMode]) -> list[Json]:
    return _rows(modes, _Levels(project), Net(project).effects_of)


class _Levels:
    """The agreed levels, team values and ranges of revealed ratings, by id and factor key."""

    def __init__(self, project: Project, ids: Collection[int] = (), *, only_agreed: bool = False) -> None:
        self.factors = list(project.factors.all())
        keys = {factor.pk: factor.key for factor in self.factors}
        agreed = AgreedValue.objects.filter(factor__in=keys)
        counted = Rating.objects.counted(project)
        if only_agreed:
            agreed = AgreedValue.objects.filter(mode__in=ids)
            counted = Rating.objects.filter(mode__in=ids, counts=True)
        self.agreed: dict[int, dict[str, float]] = defaultdict(dict)
        self.ranges: dict[int, dict[str, str]] = defaultdict(dict)
        for pk, factor, level in agreed.values_list("mode", "factor", "level"):
            self.agreed[pk][keys[factor]] = level
        given = counted.filter(level__isnull=False).values_list("mode", "factor")
        for pk, factor, low, high in given.annotate(Min("level"), Max("level")).order_by():
            self.ranges[pk][keys[factor]] = f"{low:g}" if low == high else f"{low:g}–{high:g}"
        self.team = dict(self.agreed) if only_agreed else team_values(project)
        self.severities = {pk: levels[SEVERITY] for pk, levels in self.team.items() if SEVERITY in levels}
        self.unknown = {pk for pk, rated in self.ranges.items() if SEVERITY in rated} - self.severities.keys()
        scales = {factor.key: factor.levels for factor in self.factors}
        has_table = all(scales.get(key) == 10 for key in "SOD")
        self._priority = cache(import_string(settings.WORKSHEET_PRIORITY_CHECK)) if has_table else None

    def of_effect(self, effect: Effect) -> Json:
        return {
            "id": effect.pk,
            "text": effect.name,
            "agreed": as_text(self.agreed[effect.pk].get(SEVERITY)),
            "level": self.severities.get(effect.pk),
            "rated": self.ranges[effect.pk].get(SEVERITY, ""),
        }

    def risk(self, levels: dict[str, float]) -> Json:
        if any(factor.key not in levels for factor in self.factors):
            return {"levels": levels}
        priority = self._priority(*(levels[key] for key in "SOD")) if self._priority else ""
        return {"levels": levels, "rpn": prod(levels[f.key] for f in self.factors), "priority": priority}


def _heading(project: Project, levels: _Levels) -> Json:
    return {
        "revision": project.worksheet_change_number,
        "change": project.change_number,
        "linked": project.is_linked,
        "fields": list(column_labels(project).items()),
        "plain_fields": [[name, field_label(name)] for name in ROW_FIELDS],
        "factors": [factor.as_json() for factor in levels.factors],
    }


def _failure(failure: Any, own: list[int], reaching: list[int]) -> Json:
    return {
        "id": failure.pk,
        "element": failure.element_id,
        "function": failure.function_id,
        "effects": own,
        "inherited": [pk for pk in reaching if pk not in own],
    }


def _rows(
    modes: QuerySet[FailureMode], levels: _Levels, effects_of: Callable[[int | None], list[int] | None]
) -> list[Json]:
    """`cells` has the texts and the row's own agreed levels, and `risk` the levels that count."""
    actions = defaultdict(list)
    stored = Action.objects.filter(mode__in=modes, archived_at=None)
    for action in stored.only("mode", "status", "due_on", "after"):
        actions[action.mode_id].append(action)
    rows = []
    for mode in modes.values(
        "id", "extra", "archived_at", "failure", "lower_failure", "work_element", *ROW_FIELDS
    ):
        pk = mode["id"]
        cells = {name: mode[name] for name in ROW_FIELDS if mode[name]}
        cells |= {f"extra:{header}": text for header, text in mode["extra"]}
        cells |= {f"level:{key}": as_text(level) for key, level in levels.agreed[pk].items()}
        row = {
            "id": pk,
            "archived": bool(mode["archived_at"]),
            "failure": mode["failure"],
            "lower": mode["lower_failure"],
            "work_element": mode["work_element"],
            "cells": cells,
            "rated": {f"level:{key}": text for key, text in levels.ranges[pk].items()},
            "severity": None,
            "actions": None,
            "after": None,
        }
        counting = dict(levels.team.get(pk, {}))
        effects = effects_of(mode["failure"])
        if effects and levels.unknown.isdisjoint([pk, *effects]):
            severity = severity_of(pk, effects, levels.severities)
            if severity.level is not None:
                counting[SEVERITY] = severity.level
            row["severity"] = {
                "effect": severity.worst_effect,
                "departs": severity.is_departure,
                "unrated": severity.has_unrated_effect,
            }
        row["risk"] = levels.risk(counting)
        if its := actions.get(pk):
            still_open = [action for action in its if action.status not in Action.CLOSED]
            overdue = sum(action.is_overdue for action in its)
            row["actions"] = {"all": len(its), "open": len(still_open), "overdue": overdue}
            if after := levels_after(its):
                is_forecast = any(action.after for action in still_open)
                row["after"] = levels.risk(counting | after) | {"forecast": is_forecast}
        rows.append(row)
    return rows
