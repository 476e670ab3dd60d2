"""Editing the worksheet's cells."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from teams.common.errors import ConflictError, RefusedError
from teams.common.validation import clean_text
from teams.fmea.linking import LinkPlan
from teams.fmea.models import save_modes
from teams.fmea.modes import field_label, find_modes
from teams.fmea.net import CHAIN_FIELDS
from teams.fmea.relinking import relink
from teams.models import Member
from teams.projects.changes import as_text, changing
from teams.rating.agreed_values import AgreedValueInput, agree, shown_agreed_levels
from teams.worksheets.records import ROW_FIELDS

EDITABLE_FIELDS = (*ROW_FIELDS, "no_action_reason")
# What results show of a mode. Editing any other text needs no new run.
RANKED_FIELDS = ("code", "item", "name", "cause")


@dataclass(frozen=True)
class Edit:
    """One cell's new text. `column` is a field's name, "level:" and a factor's key, or "extra:" and a header.

    With `was`, the edit applies only if the cell still holds that text.
    """

    mode: int
    column: str
    value: str
    was: str | None = None


def edit_cells(*, actor: Member, edits: Sequence[Edit]) -> None:
    """Apply all the edits or none. A ConflictError's details list the cells that someone else changed.

    Each edit changes its row alone: a linked row is linked anew, and a severity becomes the row's own.
    """
    project = actor.project
    with changing(actor, worksheet=True) as change:
        modes = find_modes(project, (edit.mode for edit in edits))
        has_levels = any(edit.column.startswith("level:") for edit in edits)
        agreed = shown_agreed_levels(project, list(modes.values())) if has_levels else {}
        conflicts: list[dict[str, Any]] = []
        levels: dict[tuple[int, str], str] = {}
        edited: dict[int, set[str]] = defaultdict(set)
        for edit in edits:
            mode = modes[edit.mode]
            kind, _colon, key = edit.column.partition(":")
            if kind == "level" and key.strip():
                current = as_text(agreed[mode.pk].get(key))
            elif kind == "extra" and key:
                current = dict(mode.extra).get(key, "")
            elif edit.column in EDITABLE_FIELDS:
                current = getattr(mode, edit.column)
            else:
                raise RefusedError(_("There is no column “%(column)s”.") % {"column": edit.column})
            label = clean_text(key, place=_("The column's name")) or field_label(kind)
            value = clean_text(edit.value, place=f"{mode.code}, {label}", field=edit.column)
            if kind == "level":
                levels[mode.pk, key] = value
            if value == current:
                continue
            if edit.was is not None and edit.was != current:
                conflicts.append({"mode": mode.pk, "column": edit.column, "current": current})
            elif kind != "level":
                change.record(gettext_noop("Edited"), key or kind, mode=mode, before=current, after=value)
                stored = list((dict(mode.extra) | {key: value}).items()) if kind == "extra" else value
                setattr(mode, kind, stored)
                edited[mode.pk].add(kind)
                if kind == "cause" and mode.lower_failure_id:
                    message = _(
                        "%(mode)s: this cause is a lower element's failure mode. Rename that, or detach it."
                    )
                    raise RefusedError(message % {"mode": mode.code}, field="cause")
        if conflicts:
            message = _("Someone else changed this while you were editing. Nothing was overwritten.")
            raise ConflictError(message, details=conflicts)
        fields = set().union(*edited.values())
        save_modes([modes[pk] for pk in edited], sorted(fields))
        moved = [modes[pk] for pk, names in edited.items() if not names.isdisjoint(CHAIN_FIELDS)]
        if linked := [mode for mode in moved if mode.failure_id]:
            relink(project, linked, edited)
            # A row's new place may have given it another severity than the one that was sent.
            agreed = shown_agreed_levels(project, list(modes.values())) if has_levels else {}
        if agreed_values := [
            AgreedValueInput(pk, key, value or None)
            for (pk, key), value in levels.items()
            if value != as_text(agreed[pk].get(key))
        ]:
            agree(actor=actor, agreed_values=agreed_values)
        # After the levels, so that a new effect gets the severity that came with it.
        if project.is_linked:
            LinkPlan(project, moved, adopt=True).apply()
        change.inputs = bool(linked or (moved and project.is_linked)) or not fields.isdisjoint(RANKED_FIELDS)
