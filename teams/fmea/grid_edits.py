"""What is typed in the grid: new rows, a row's own cells, and what a row shares with others.

A shared edit names a row, and one of these columns:

    system, item, function, requirement, name   the text of the row's element, function or failure mode
    effects                                     its failure mode's effects, one reference to a line
    effect:REFERENCE, severity:REFERENCE        an effect's text, and its agreed severity
    place:name, place:function                  where its failure mode or function hangs: "ELEMENT/FUNCTION"

A reference is "#" and an effect's id, or "=" and the text of one that may not exist yet.
"""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from django.utils.translation import gettext as _

from teams.common.errors import ConflictError, RefusedError
from teams.common.responses import whole_number
from teams.fmea.cells import Edit, edit_cells
from teams.fmea.linking import LinkPlan
from teams.fmea.models import SEVERITY
from teams.fmea.modes import add_modes, find_modes
from teams.fmea.net import text_key
from teams.fmea.severity import own_severities
from teams.fmea.structure import add_part, parts_of, place_rows, update_part
from teams.models import AgreedValue, Effect, Element, Failure, FailureMode, Function, Member, Project
from teams.projects.changes import as_text, changing
from teams.rating.agreed_values import AgreedValueInput, agree
from teams.worksheets.records import ROW_FIELDS

# A cell's present text, and what writes a new one.
Cell = tuple[str, Callable[[str], None]]


def add_rows(
    *, actor: Member, rows: Sequence[dict[str, str]], after: FailureMode | None, cause_of: FailureMode | None
) -> tuple[list[FailureMode], int]:
    """Returns the rows, and how many of them keep a severity that is not their failure mode's."""
    project = actor.project
    with changing(actor, inputs=True, worksheet=True):
        failure_id = _failure_of(actor, cause_of).pk if cause_of else None
        texts = [{name: row.get(name) for name in ROW_FIELDS} | {"failure_id": failure_id} for row in rows]
        added = add_modes(actor=actor, rows=texts, after=after, link=False)
        edits = [
            Edit(mode.pk, column, value)
            for mode, row in zip(added, rows, strict=True)
            for column, value in row.items()
            if column not in ROW_FIELDS
        ]
        # The levels come before the linking, which moves a severity to the effect beside it.
        edit_cells(actor=actor, edits=[edit for edit in edits if not _is_about_effects(edit)])
        plan = LinkPlan(project, added if project.is_linked else [], adopt=True)
        plan.apply()
        shared = [edit for edit in edits if _is_about_effects(edit)]
        edit_shared(actor=actor, edits=[_keeping_effects(edit) for edit in shared])
        return added, len(plan.departures)


def edit_shared(*, actor: Member, edits: Sequence[Edit]) -> None:
    """Apply all the edits or none, with conflicts as `edit_cells` reports them."""
    if not edits:
        return
    with changing(actor, worksheet=True):
        rows, conflicts = find_modes(actor.project, (edit.mode for edit in edits)), []
        # An effect is added before it is rated.
        for edit in sorted(edits, key=lambda edit: edit.column != "effects"):
            (row := rows[edit.mode]).refresh_from_db()
            current, write = _cell(actor, row, edit.column)
            value, was = edit.value.strip(), edit.was
            if edit.column == "effects":
                value, was = _by_id(actor.project, value), was and _by_id(actor.project, was)
            if value == current:
                continue
            if was is not None and was != current:
                conflicts.append({"mode": row.pk, "column": edit.column, "current": current})
            else:
                write(value)
        if conflicts:
            message = _("Someone else changed this while you were editing. Nothing was overwritten.")
            raise ConflictError(message, details=conflicts)


def find_part(project: Project, model: Any, pk: int | None) -> Any:
    if part := parts_of(project, model).filter(pk=pk or 0, archived_at=None).first():
        return part
    raise RefusedError(_("That is no longer a part of this project's structure."))


def _is_about_effects(edit: Edit) -> bool:
    return edit.column == "effects" or edit.column.startswith(("effect:", "severity:"))


def _keeping_effects(edit: Edit) -> Edit:
    """A new row may have joined a failure mode of its name, which must not lose its effects."""
    if edit.column != "effects":
        return edit
    return replace(edit, value=f"{effects_text(FailureMode.objects.get(pk=edit.mode))}\n{edit.value}")


def _cell(actor: Member, row: FailureMode, column: str) -> Cell:
    project = actor.project
    kind, _colon, key = column.partition(":")
    if column == "effects":
        return effects_text(row), lambda text: _set_effects(actor, row, text)
    if kind in ("effect", "severity"):
        effect = _effect(project, key) or find_part(project, Effect, None)
        if kind == "effect":
            return effect.name, lambda text: update_part(actor=actor, part=effect, name=text)
        agreed = effect.agreed_values.filter(factor__key=SEVERITY).first()
        return as_text(agreed and agreed.level), lambda text: agree(
            actor=actor, agreed_values=[AgreedValueInput(effect.pk, SEVERITY, text or None)]
        )
    failure = row.failure or Failure()
    element, function = failure.element, failure.function
    if column == "name" and row.failure:
        return row.name, lambda text: update_part(actor=actor, part=failure, name=text)
    if column in ("function", "requirement") and function:
        field = "text" if column == "function" else column
        return getattr(row, column), lambda text: _update(actor, function, {field: text})
    if column in ("system", "item") and element:
        # A row that names only a system hangs on that element.
        named = element.parent if column == "system" and row.item else element
        if named and getattr(row, column):
            return getattr(row, column), lambda text: _update(actor, named, _number_and_name(named, text))
    if column == "place:name" and row.failure:
        place = f"{failure.element_id or ''}/{failure.function_id or ''}"
        return place, lambda text: _update(actor, failure, _place(project, text))
    if column == "place:function" and function:
        place = f"{function.element_id or ''}/"
        return place, lambda text: _update(actor, function, {"element": _place(project, text)["element"]})
    raise RefusedError(_("%(row)s shares no “%(column)s”.") % {"row": row.code, "column": column})


def _update(actor: Member, part: Any, values: dict[str, Any]) -> None:
    update_part(actor=actor, part=part, **values)


def _place(project: Project, text: str) -> dict[str, Any]:
    element, _slash, function = text.partition("/")
    return {
        "element": find_part(project, Element, whole_number(element)) if element else None,
        "function": find_part(project, Function, whole_number(function)) if function else None,
    }


def _number_and_name(element: Element, text: str) -> dict[str, str]:
    """The grid shows the two as one text."""
    if element.number and text.startswith(f"{element.number} "):
        return {"name": text.removeprefix(element.number)}
    is_numbered = element.number or element.project.kind == Project.Kind.PROCESS
    if is_numbered and (match := re.fullmatch(r"([A-Za-z]{0,3}\d[\d.]*) (\S.*)", text)):
        return {"number": match[1], "name": match[2]}
    return {"number": "", "name": text}


def _effect(project: Project, reference: str) -> Effect | None:
    if reference.startswith("#"):
        return parts_of(project, Effect).filter(pk=whole_number(reference[1:]) or 0).first()
    key, effects = text_key(reference[1:]), parts_of(project, Effect).filter(archived_at=None)
    pk = next((pk for pk, name in effects.values_list("pk", "name") if text_key(name) == key), None)
    return effects.get(pk=pk) if pk else None


def _by_id(project: Project, text: str) -> str:
    found = ((line, _effect(project, line)) for line in text.split("\n") if line)
    return "\n".join(dict.fromkeys(f"#{effect.pk}" if effect else line for line, effect in found))


def effects_text(row: FailureMode) -> str:
    ids = row.failure.effect_links.values_list("effect", flat=True) if row.failure else ()
    return "\n".join(f"#{pk}" for pk in ids)


def _failure_of(actor: Member, row: FailureMode) -> Failure:
    """A row with nothing typed above its cause has none yet."""
    if not row.failure_id and actor.project.is_linked:
        LinkPlan(actor.project, [row], adopt=True).apply()
        if not row.failure:
            place_rows(actor=actor, rows=[row], failure=add_part(actor=actor, model=Failure))
    if not row.failure:
        raise RefusedError(_("%(row)s is flat. Link it first.") % {"row": row.code})
    return row.failure


def _set_effects(actor: Member, row: FailureMode, text: str) -> None:
    project, failure = actor.project, _failure_of(actor, row)
    effects = [
        _effect(project, line)
        or (add_part(actor=actor, model=Effect, name=line[1:]) if line.startswith("=") else None)
        or find_part(project, Effect, None)
        for line in text.split("\n")
        if line
    ]
    is_first = len(effects) == 1 and not failure.effect_links.exists()
    update_part(actor=actor, part=failure, effects=effects)
    if is_first:
        # A severity that was typed before there was an effect is that effect's.
        typed = AgreedValue.objects.filter(mode__in=failure.rows.active(), factor__key=SEVERITY)
        levels = set(typed.values_list("level", flat=True))
        if len(levels) == 1 and effects[0].pk not in own_severities(project):
            agree(actor=actor, agreed_values=[AgreedValueInput(effects[0].pk, SEVERITY, levels.pop())])
