"""A reading and its plan as the JSON that the page and the API show."""

from dataclasses import asdict
from typing import Any

from django.utils.translation import gettext as _

from teams.importing.grouping import grouping_of
from teams.importing.plan import Plan
from teams.importing.setup import is_rated
from teams.models import Project
from teams.worksheets import FactorScale, ModeRow, Notice, ReadOptions, SampleRow, Worksheet
from teams.worksheets.levels import GENERAL_LEVELS, GENERAL_TERMS
from teams.worksheets.meanings import factor_label
from teams.worksheets.notices import by_importance
from teams.worksheets.words import fold

MOST_DIFFERENCES = 5000
_FIRST_MODES = 10
_SHOWN_LENGTH = 300
# What stays once the file is imported. The rest may tie experts' names to their ratings.
_LASTING = ("sheet", "counts", "warnings", "findings", "notes", "differences", "difference_count")


def preview_of(
    worksheet: Worksheet, plan: Plan, corrections: ReadOptions, project: Project | None
) -> dict[str, Any]:
    warnings = by_importance([*worksheet.warnings, *_doubt_scale(worksheet, corrections, project)])
    clashes = [Notice("", "", message, "project") for message in plan.clashes]
    differences = plan.differences
    return {
        "sheet": worksheet.sheet,
        "sheets": [asdict(sheet) for sheet in worksheet.sheets],
        "parts": worksheet.parts,
        "format": worksheet.format,
        "encoding": worksheet.encoding,
        "header_rows": worksheet.header_rows,
        "columns": [asdict(column) for column in worksheet.columns],
        "sample": [_sample(row) for row in worksheet.sample],
        "top_rows": [_sample(row) for row in worksheet.top_rows],
        "factors": [_factor(scale, worksheet, corrections) for scale in worksheet.factors],
        "experts": worksheet.experts,
        "title": [[label, text] for label, text in worksheet.title.items()],
        "first_modes": [_mode(row, worksheet) for row in worksheet.modes[:_FIRST_MODES]],
        "errors": [asdict(notice) for notice in worksheet.errors or clashes],
        "warnings": [asdict(notice) for notice in warnings if notice.kind != "finding"],
        "findings": [asdict(notice) for notice in warnings if notice.kind == "finding"],
        "notes": list(map(str, plan.notes)),
        "counts": plan.counts,
        "grouping": grouping_of(plan.added),
        "lacking": plan.factors.lacking,
        "differences": [
            {name: _brief(text) for name, text in difference._asdict().items()}
            for difference in differences[:MOST_DIFFERENCES]
        ],
        "difference_count": len(differences),
        "digest": plan.digest,
    }


def lasting_part(preview: dict[str, Any], *, anonymous: bool) -> dict[str, Any]:
    lasting = {key: preview[key] for key in _LASTING}
    if preview["experts"]:
        # A warning may name an expert, and any project can become anonymous. A finding quotes one's row.
        lasting |= {"warnings": [], "findings": [] if anonymous else preview["findings"]}
    return lasting


def _brief(text: str) -> str:
    return text if len(text) <= _SHOWN_LENGTH else f"{text[:_SHOWN_LENGTH]}…"


def _sample(row: SampleRow) -> dict[str, Any]:
    return {"row": row.row, "cells": [_brief(text) for text in row.cells]}


def _factor(scale: FactorScale, worksheet: Worksheet, corrections: ReadOptions) -> dict[str, Any]:
    places = [at for at, column in enumerate(worksheet.columns) if column.factor == scale.key]
    rated = [at for at in places if worksheet.columns[at].meaning not in ("confidence", "reason")]
    in_words = any(fold(row.cells[at]) in GENERAL_LEVELS for row in worksheet.sample for at in rated)
    general = GENERAL_TERMS if in_words and not scale.labels else ()
    words = {*scale.labels, *corrections.level_maps.get(scale.key, ())}.difference(general)
    return asdict(scale) | {"name": factor_label(scale.name), "words": [*sorted(words), *general]}


def _mode(row: ModeRow, worksheet: Worksheet) -> dict[str, Any]:
    def levels(key: str) -> str:
        if key in row.agreed:
            return f"{row.agreed[key]:g}"
        given = sorted(r.level for r in row.ratings if r.factor == key and r.level is not None)
        return "–".join(dict.fromkeys(f"{level:g}" for level in given[:1] + given[-1:]))

    return {
        "row": row.row,
        **{name: _brief(getattr(row, name)) for name in ("code", "item", "name", "cause")},
        "levels": [levels(scale.key) for scale in worksheet.factors],
        "actions": len(row.actions),
    }


def _doubt_scale(worksheet: Worksheet, corrections: ReadOptions, project: Project | None) -> list[Notice]:
    """The reader trusts a project's scale, but an unrated project may just have the default."""
    levels = [level for row in worksheet.modes for level in row.agreed.values()]
    highest = max([*levels, *(r.level or 0 for row in worksheet.modes for r in row.ratings)], default=0)
    on_ten = all(scale.levels == 10 for scale in worksheet.factors) and not corrections.levels
    if not project or not on_ten or not 0 < highest <= 5 or is_rated(project):
        return []
    message = _(
        "The file was read on the project's 10 levels, but no rating is above 5. "
        "If its scale has 5 levels or fewer, give the number of levels."
    )
    return [Notice(worksheet.sheet, "", message, "scale")]
