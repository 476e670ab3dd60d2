"""The working: each method's steps for all modes, and one mode's way through all methods."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render

from analysis.charts.rank_ranges import with_spans
from analysis.charts.working import draw
from analysis.engine.methods.registry import METHODS
from analysis.engine.panel import CONFIDENCE_ALPHA
from analysis.engine.result import Table
from analysis.meeting import review
from analysis.models import RankingSettings
from analysis.reliability.services import project_links
from analysis.results.ranking_results import RankingResults
from analysis.results.stored_text import translated_head
from analysis.runs.views.run_selection import shown_run
from teams.common.responses import page_of
from teams.fmea.models import SEVERITY
from teams.fmea.modes import field_label
from teams.fmea.net import Net
from teams.models import Member, Project, Rating
from teams.projects.access import Right, project_view
from teams.projects.changes import as_text
from teams.rating.blindness import hidden_while_rating
from teams.rating.disclosure import disclosed_ratings
from teams.worksheets.records import ROW_FIELDS, RatingRow, in_neutral_order

DESCRIBING_FIELDS = [name for name in ROW_FIELDS if name not in ("code", "name", "item", "cause")]


@project_view(get=Right.READ)
@hidden_while_rating
def working(request: HttpRequest, member: Member) -> HttpResponse:
    context = shown_run(request, member)
    if ranking := context["ranking"]:
        key = request.GET.get("method", next(iter(ranking.methods)))
        if key not in ranking.methods:
            raise Http404
        method, snapshot = ranking.methods[key], ranking.snapshot
        page = page_of(request, sorted(ranking.order, key=method.ranks.__getitem__), 25)
        labels = (
            {parameter.key: parameter.label for parameter in METHODS[key].parameters}
            if key in METHODS
            else {}
        )
        context |= {
            "method": method,
            "about": METHODS.get(key),
            "parameters": [
                (labels.get(name, name), as_text(value))
                for name, value in snapshot.parameters[key].items()
                if value is not None
            ],
            "factor_source": RankingSettings.FactorSource(snapshot.factor_source).label,
            "page": page,
            "steps": [_step(ranking, table, list(page)) for table in context["run"].tables(key)[key]],
            "outcome": [(ranking.mode(row), method.scores[row], method.ranks[row]) for row in page],
        }
    return render(request, "runs/working.html", context)


@project_view(get=Right.READ)
@hidden_while_rating
def mode_page(request: HttpRequest, member: Member, mode_id: int) -> HttpResponse:
    project = member.project
    mode = get_object_or_404(project.modes, pk=mode_id)
    context = shown_run(request, member, with_ratings=True)
    factors = list(project.factors.all())
    effects = Net(project).effects_of(mode.failure_id)
    keys = [(pk, SEVERITY) for pk in effects] + [(mode.pk, factor.key) for factor in factors]
    cells = review.load_cells(project, keys, Rating.objects.counted(project))
    subjects = [*effects, mode.pk]
    cell_ratings = disclosed_ratings(project, Rating.objects.filter(mode__in=subjects))
    context |= {
        "mode": mode,
        "facts": [
            (field_label(name), getattr(mode, name)) for name in DESCRIBING_FIELDS if getattr(mode, name)
        ]
        + mode.extra,
        "cells": [cell for cell in cells if cell.ratings or cell.agreed or cell.reach],
        "can_agree": member.is_facilitator and not mode.archived_at,
        "history": [
            (cell, sorted(cell_ratings[cell.mode.pk, cell.factor.key], key=lambda v: v.round))
            for cell in cells
            if (cell.mode.pk, cell.factor.key) in cell_ratings
        ],
        "events": page_of(
            request, project.events.filter(mode__in=subjects).select_related("actor", "mode"), 50
        ),
        "link": project_links(project).filter(mode=mode).first(),
        "actions": mode.actions.filter(archived_at=None).select_related("owner"),
    }
    ranking = context["ranking"]
    if ranking and (index := ranking.row_of(mode.pk)) is not None:
        [row] = with_spans(ranking.rows([index]), deepest=len(ranking.rated))
        tables = context["run"].tables()
        context |= {
            "row": row,
            "answers": _answers(project, ranking, index),
            "paths": [
                (placing, [_step(ranking, table, [index]) for table in tables[placing.method.key]])
                for placing in row.placings
            ],
        }
    return render(request, "runs/mode.html", context)


def _step(ranking: RankingResults, table: Table, rows: Sequence[int]) -> dict[str, Any]:
    if table.row_labels is not None:
        lines = [
            {"label": label, "values": values}
            for label, values in zip(table.row_labels, table.values.tolist(), strict=True)
        ]
        return {"table": table, "heads": map(translated_head, table.columns), "lines": lines}
    drawing = draw(table, rows)
    lines = [
        {
            "mode": ranking.mode(row),
            "values": table.values[row].tolist(),
            "spans": drawing.spans[place] if drawing and drawing.spans else (),
            "stack": drawing.stacks[place] if drawing and drawing.stacks else (),
        }
        for place, row in enumerate(rows)
    ]
    return {"table": table, "heads": map(translated_head, table.columns), "lines": lines, "drawing": drawing}


def _answers(project: Project, ranking: RankingResults, row: int) -> list[dict[str, Any]]:
    """What went into the run for one mode, by factor."""
    snapshot, index = ranking.snapshot, ranking.rated[row]
    names = {} if project.anonymous else dict(project.members.values_list("pk", "name"))
    confidences = {alpha: key for key, alpha in CONFIDENCE_ALPHA.items()}
    severity_source = int(snapshot.panel.severity_sources[index]) if snapshot.effects else index
    sources = np.array([severity_source if f.key == SEVERITY else index for f in snapshot.factors])
    ratings, agreed = (
        rows[rows[:, 0] == sources[rows[:, 1].astype(int)]] for rows in (snapshot.ratings, snapshot.agreed)
    )
    return [
        {
            "factor": factor,
            "effect": snapshot.subjects[sources[place]] if sources[place] != index else None,
            "ratings": in_neutral_order(
                [
                    RatingRow(
                        names.get(snapshot.experts[int(expert)].id, ""),
                        factor.key,
                        level,
                        confidences.get(alpha, ""),
                    )
                    for expert, level, alpha in ratings[ratings[:, 1] == place, 2:].tolist()
                ]
            ),
            "is_agreed": np.any(agreed[:, 1] == place),
            "team": ranking.team[index][place],
        }
        for place, factor in enumerate(snapshot.factors)
    ]
