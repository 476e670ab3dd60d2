"""What the worksheet's grid loads."""

from typing import Any

from django.db.models import Max, Min, QuerySet

from teams.models import AgreedValue, FailureMode, Project, Rating
from teams.projects.changes import as_text
from teams.worksheets.records import ROW_FIELDS


def grid_rows(project: Project, modes: QuerySet[FailureMode]) -> list[dict[str, Any]]:
    """Each mode's filled cells by column, and the range of its revealed ratings by factor."""
    rows = {}
    for mode in modes.values("id", "extra", "archived_at", *ROW_FIELDS):
        cells = {name: mode[name] for name in ROW_FIELDS if mode[name]}
        cells |= {f"extra:{header}": text for header, text in mode["extra"]}
        rows[mode["id"]] = {
            "id": mode["id"],
            "archived": bool(mode["archived_at"]),
            "cells": cells,
            "rated": {},
        }
    agreed = AgreedValue.objects.filter(mode__in=modes).values_list("mode", "factor__key", "level")
    counted = Rating.objects.counted(project).filter(mode__in=modes, level__isnull=False)
    spans = counted.values_list("mode", "factor__key").annotate(Min("level"), Max("level")).order_by()
    # A mode added between these queries is left for the next load.
    for mode_id, key, level in agreed:
        if mode_id in rows:
            rows[mode_id]["cells"][f"level:{key}"] = as_text(level)
    for mode_id, key, low, high in spans:
        if mode_id in rows:
            rows[mode_id]["rated"][f"level:{key}"] = f"{low:g}" if low == high else f"{low:g}–{high:g}"
    return list(rows.values())
