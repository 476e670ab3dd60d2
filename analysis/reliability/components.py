"""Adding, editing, importing and archiving components."""

from collections.abc import Mapping
from itertools import count
from typing import Any, NamedTuple

from django.db.models import Max
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from analysis.engine.reliability.life import Life, check_shape
from analysis.reliability.component_rows import ComponentRow
from analysis.reliability.models import Component
from analysis.reliability.services import (
    MAX_COMPONENTS,
    MAX_NAME,
    project_components,
    project_links,
    refusing,
)
from analysis.reliability.systems import systems_using
from teams.common.errors import ConflictError, RefusedError
from teams.common.validation import check_limit, clean_text
from teams.models import Member, Project
from teams.projects.changes import Change, changing
from teams.worksheets.notices import listed
from teams.worksheets.words import comparable

FIELDS = ("name", "low", "likely", "high", "unit", "shape", "source")
MOST_PROBLEMS = 50


class Imported(NamedTuple):
    added: int
    updated: int
    unchanged: int


def add_component(*, actor: Member, **values: Any) -> Component:
    """Without `low` and `high`, the rate is crisp."""
    with changing(actor) as change:
        component = _filled(Component(project=actor.project), values)
        _check_name_is_free(component)
        _insert(change, [component])
        return component


def copy_component(*, actor: Member, component: Component) -> Component:
    """A second unit of the same type, which fails independently of the first."""
    taken = _names(actor.project)
    stem = component.name[: MAX_NAME - 8]
    name = next(name for number in count(2) if _folded(name := f"{stem} ({number})") not in taken)
    return add_component(actor=actor, **_values(component) | {"name": name})


def update_component(*, actor: Member, component: Component, **values: Any) -> None:
    with changing(actor, worksheet=True) as change:
        component.refresh_from_db()
        before = _values(component)
        _check_name_is_free(_filled(component, values))
        if _record_edit(change, component, before):
            component.save(update_fields=FIELDS)


def import_components(*, actor: Member, rows: list[ComponentRow]) -> Imported:
    """All rows or none. A row with the name of an existing component updates it."""
    with changing(actor, worksheet=True) as change:
        existing = {_folded(each.name): each for each in project_components(actor.project)}
        places: dict[str, str] = {}
        new: list[Component] = []
        edited, problems = [], []
        for row in rows:
            name = _folded(row.values.get("name", ""))
            component = existing.get(name) or Component(project=actor.project)
            before = _values(component)
            try:
                if row.problem:
                    raise RefusedError(row.problem)
                if name and places.setdefault(name, row.place) != row.place:
                    message = _("%(place)s has the same name. Give each component its own.")
                    raise RefusedError(message % {"place": places[name]})
                _filled(component, row.values)
            except RefusedError as refusal:
                problems.append(f"{row.place}: {refusal.message}")
                continue
            if component.pk is None:
                new.append(component)
            elif _record_edit(change, component, before):
                edited.append(component)
        if problems:
            message = _("Nothing was imported. Rows to correct: %(count)d. %(first)s")
            raise RefusedError(
                message % {"count": len(problems), "first": problems[0]}, details=problems[:MOST_PROBLEMS]
            )
        _insert(change, new)
        # An upsert, because bulk_update builds a CASE for every value and is many times slower.
        Component.objects.bulk_create(
            edited, batch_size=500, update_conflicts=True, update_fields=FIELDS, unique_fields=["pk"]
        )
        return Imported(len(new), len(edited), len(rows) - len(new) - len(edited))


def archive_component(*, actor: Member, component: Component) -> None:
    with changing(actor) as change:
        users = [system.name for system in systems_using(component)]
        users += [link.mode.code for link in project_links(actor.project).filter(component=component)]
        if users:
            message = _("“%(name)s” is still in use. First take it out of, or unlink it from: %(users)s.")
            raise ConflictError(message % {"name": component.name, "users": listed(users)})
        component.archived_at = timezone.now()
        component.save(update_fields=["archived_at"])
        change.record(gettext_noop("Archived a component"), component.name)


def restore_component(*, actor: Member, component: Component) -> None:
    with changing(actor, worksheet=True) as change:
        _check_name_is_free(component)
        component.archived_at = None
        component.save(update_fields=["archived_at"])
        check_limit(project_components(actor.project).count(), MAX_COMPONENTS, "components")
        change.record(gettext_noop("Restored a component"), component.name)


def _filled(component: Component, values: Mapping[str, Any]) -> Component:
    for name in values.keys() & set(FIELDS):
        setattr(component, name, values[name])
    component.name = " ".join(
        clean_text(component.name, place=_("The name"), field="name", limit=MAX_NAME).split()
    )
    component.source = clean_text(component.source, place=_("The source"), field="source")
    if not component.name:
        raise RefusedError(_("Give the component a name."), field="name")
    if component.likely is None:
        raise RefusedError(_("The likely value is missing."), field="likely")
    if component.low is None and component.high is None:
        component.low = component.high = component.likely
    if component.low is None or component.high is None:
        raise RefusedError(
            _("Give both the low and the high value, or neither for a crisp rate."),
            field="low" if component.low is None else "high",
        )
    with refusing("shape"):
        check_shape(component.shape)
    with refusing():
        Life.stated(component.low, component.likely, component.high, component.unit, component.shape)
    return component


def _insert(change: Change, components: list[Component]) -> None:
    project = change.actor.project
    check_limit(project_components(project).count() + len(components), MAX_COMPONENTS, "components")
    last = project.components.aggregate(last=Max("key"))["last"] or 0
    for key, component in enumerate(components, last + 1):
        component.key = key
        change.record(gettext_noop("Added a component"), component.name, after=_data(_values(component)))
    Component.objects.bulk_create(components, batch_size=500)


def _record_edit(change: Change, component: Component, before: dict[str, Any]) -> bool:
    after = _values(component)
    if before["name"] != after["name"]:
        change.record(gettext_noop("Renamed a component"), before=before["name"], after=after["name"])
    if _data(before) != _data(after):
        verb = gettext_noop("Edited a component")
        change.record(verb, component.name, before=_data(before), after=_data(after))
    return before != after


def _values(component: Component) -> dict[str, Any]:
    return {name: getattr(component, name) for name in FIELDS}


def _data(values: dict[str, Any]) -> str:
    """For the history."""
    rate = ", ".join(f"{values[name]:.15g}" for name in ("low", "likely", "high"))
    shape = "" if values["shape"] == 1 else _("Weibull shape %(shape).15g") % values
    return "\n".join(
        filter(None, [f"{rate} {Component.Unit(values['unit']).label}", shape, values["source"]])
    )


def _folded(name: str) -> str:
    return comparable(name).casefold()


def _names(project: Project, *, but: int | None = None) -> set[str]:
    return {_folded(name) for pk, name in project_components(project).values_list("pk", "name") if pk != but}


def _check_name_is_free(component: Component) -> None:
    if _folded(component.name) in _names(component.project, but=component.pk):
        message = _("There is already a component called “%(name)s”. Give each its own name.")
        raise RefusedError(message % {"name": component.name}, field="name")
