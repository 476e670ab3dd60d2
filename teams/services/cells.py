"""The worksheet's cells: text, and the values that the team agrees."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from teams.common.errors import ConflictError, RefusedError
from teams.common.validation import clean_text
from teams.models import AgreedValue, Factor, FailureMode, Member
from teams.projects.changes import as_text, changing
from teams.services.factors import clean_level
from teams.services.modes import field_label, find_modes

AGREED = gettext_noop("Agreed a value")
WITHDRAWN = gettext_noop("Withdrew an agreed value")
EDITABLE_FIELDS = (*FailureMode.TEXT_FIELDS, "no_action_reason")
# What results show of a mode. Editing any other text needs no new run.
RANKED_FIELDS = ("code", "item", "name")


@dataclass(frozen=True)
class Edit:
    """One cell's new text. `column` is a field's name, "level:" and a factor's key, or "extra:" and a header.

    With `was`, the edit applies only if the cell still holds that text.
    """

    mode: int
    column: str
    value: str
    was: str | None = None


@dataclass(frozen=True)
class Agreement:
    """A level for a cell. None withdraws the agreed value, so that the ratings count again."""

    mode: int
    factor: str
    level: float | str | None
    rationale: str = ""


def edit_cells(*, by: Member, edits: Sequence[Edit]) -> None:
    """Apply all the edits or none. A ConflictError's details list the cells that someone else changed."""
    project = by.project
    with changing(by, worksheet=True) as change:
        modes = find_modes(project, (edit.mode for edit in edits))
        agreed = _agreed_values(by, list(modes))
        conflicts: list[dict[str, Any]] = []
        agreements: list[Agreement] = []
        edited: dict[int, FailureMode] = {}
        fields: set[str] = set()
        for edit in edits:
            mode = modes[edit.mode]
            kind, _colon, key = edit.column.partition(":")
            if kind == "level" and key.strip():
                current = as_text(agreed[mode.pk, key].level) if (mode.pk, key) in agreed else ""
            elif kind == "extra" and key:
                current = dict(mode.extra).get(key, "")
            elif edit.column in EDITABLE_FIELDS:
                current = getattr(mode, edit.column)
            else:
                raise RefusedError(_("There is no column “%(column)s”.") % {"column": edit.column})
            label = clean_text(key, place=_("The column's name")) or field_label(kind)
            value = clean_text(edit.value, place=f"{mode.code}, {label}", field=edit.column)
            if value == current:
                continue
            if edit.was is not None and edit.was != current:
                conflicts.append({"mode": mode.pk, "column": edit.column, "current": current})
            elif kind == "level":
                agreements.append(Agreement(mode.pk, key, value or None))
            else:
                change.record(gettext_noop("Edited"), key or kind, mode=mode, before=current, after=value)
                stored = list((dict(mode.extra) | {key: value}).items()) if kind == "extra" else value
                setattr(mode, kind, stored)
                edited[mode.pk] = mode
                fields.add(kind)
        if conflicts:
            message = _("Someone else changed this while you were editing. Nothing was overwritten.")
            raise ConflictError(message, details=conflicts)
        save_modes(list(edited.values()), sorted(fields))
        change.inputs = not fields.isdisjoint(RANKED_FIELDS)
        if agreements:
            agree(by=by, agreements=agreements)


def save_modes(modes: Sequence[FailureMode], fields: Sequence[str]) -> None:
    # An upsert, because bulk_update builds a CASE per field and is ten times slower.
    if modes:
        FailureMode.objects.bulk_create(
            modes, batch_size=1000, update_conflicts=True, unique_fields=["id"], update_fields=fields
        )


def agree(*, by: Member, agreements: Sequence[Agreement]) -> None:
    project = by.project
    with changing(by, inputs=True, worksheet=True) as change:
        modes = find_modes(project, (agreement.mode for agreement in agreements))
        factors = {factor.key: factor for factor in project.factors.all()}
        standing = _agreed_values(by, list(modes))
        saved, withdrawn = [], []
        for (mode_id, key), agreement in {(each.mode, each.factor): each for each in agreements}.items():
            mode, factor, old = modes[mode_id], find_factor(factors, key), standing.get((mode_id, key))
            rationale = clean_text(agreement.rationale, place=_("The rationale"), field="rationale")
            if agreement.level is not None:
                level = clean_level(agreement.level, factor, place=mode.code)
                saved.append(AgreedValue(mode=mode, factor=factor, level=level, rationale=rationale))
                change.record(AGREED, key, mode=mode, before=old and old.level, after=level, note=rationale)
            elif old:
                withdrawn.append(old.pk)
                change.record(WITHDRAWN, key, mode=mode, before=old.level, note=rationale)
        for start in range(0, len(withdrawn), 5000):
            AgreedValue.objects.filter(pk__in=withdrawn[start : start + 5000]).delete()
        AgreedValue.objects.bulk_create(
            saved,
            batch_size=1000,
            update_conflicts=True,
            unique_fields=["mode", "factor"],
            update_fields=["level", "rationale"],
        )


def find_factor(factors: dict[str, Factor], key: str) -> Factor:
    if key not in factors:
        message = _("This project has no factor “%(key)s”. It has %(keys)s.")
        raise RefusedError(message % {"key": key, "keys": ", ".join(factors)}, field="factor")
    return factors[key]


def _agreed_values(by: Member, mode_ids: list[int]) -> dict[tuple[int, str], AgreedValue]:
    values = AgreedValue.objects.filter(factor__project=by.project, mode__in=mode_ids).select_related(
        "factor"
    )
    return {(value.mode_id, value.factor.key): value for value in values.defer("factor__scale")}
