"""How sure the ranking is."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render

from analysis.charts.rank_ranges import with_spans
from analysis.charts.strips import along
from analysis.engine.trust.assess import BASIS_SENTENCES, RULES
from analysis.engine.trust.stability import CLOSE_RULE
from analysis.models import Run
from analysis.results import statements
from analysis.results.ranking_results import RankingResults
from analysis.results.shared_cells import SharedCells
from analysis.runs.sensitivity import request_sensitivity
from analysis.runs.views.run_selection import shown_run
from teams.common.responses import back, page_of
from teams.models import Member
from teams.projects.access import Right, project_view
from teams.rating.blindness import hidden_while_rating

MEASURES = ("spearman", "kendall", "shared_top")
# A correlation at or above each of these takes the next shade.
SHADES = (0.5, 0.7, 0.85, 0.95)


@project_view(get=Right.READ)
@hidden_while_rating
def stability(request: HttpRequest, member: Member) -> HttpResponse:
    context = shown_run(request, member)
    if ranking := context["ranking"]:
        page = page_of(request, ranking.order)
        rows = ranking.rows(page)
        deepest = max(row.rank_high or row.rank for row in rows)
        context |= {
            "page": page,
            "rows": with_spans(rows, deepest=deepest),
            "deepest": deepest,
            "cut": along(ranking.top_k + 0.5, 1, deepest),
            "deciding_name": statements.deciding_label(ranking),
            "basis": BASIS_SENTENCES[ranking.assessment.basis],
            "close_rule": CLOSE_RULE,
            "warnings": statements.warnings(ranking),
        }
    return render(request, "runs/stability.html", context)


@project_view(post=Right.MANAGE)
def start_sensitivity(request: HttpRequest, member: Member, run_id: int) -> HttpResponse:
    request_sensitivity(get_object_or_404(member.project.runs, pk=run_id, status=Run.Status.DONE))
    return back(request)


@project_view(get=Right.READ)
@hidden_while_rating
def agreement(request: HttpRequest, member: Member) -> HttpResponse:
    context = shown_run(request, member, with_ratings=True)
    if ranking := context["ranking"]:
        measure = request.GET["measure"] if request.GET.get("measure") in MEASURES else MEASURES[0]
        experts = ranking.assessment.expert_agreement
        cells = SharedCells(ranking.snapshot)
        page = page_of(request, cells.order, 15)
        context |= {
            "page": page,
            "cells": [(cell, ranking.snapshot.reach(cell.mode)) for cell in cells.load(list(page))],
            "measure": measure,
            "heat": _heat(ranking, measure),
            "alphas": [(factor, experts.alpha.get(factor.key)) for factor in ranking.snapshot.factors],
            "split": [(ranking.mode(each.row), each.classes) for each in experts.split_classes],
            "basis": BASIS_SENTENCES[ranking.assessment.basis],
            "rules": RULES,
        }
    return render(request, "runs/agreement.html", context)


def _heat(ranking: RankingResults, measure: str) -> list[tuple[str, list[tuple[float | None, int]]]]:
    found = ranking.assessment.method_agreement
    full = ranking.top_k if measure == "shared_top" else 1
    return [
        (
            ranking.methods[key].short_name,
            [(value, sum((value or 0) / full >= edge for edge in SHADES)) for value in row],
        )
        for key, row in zip(found.keys, getattr(found, measure), strict=True)
    ]
