"""The results: the answer, and every method side by side."""

from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from analysis.charts.rank_lines import rank_lines
from analysis.charts.strips import along
from analysis.engine.methods.registry import METHODS
from analysis.engine.trust.assess import RULES
from analysis.results import statements
from analysis.results.ranking_results import RankingResults
from analysis.runs.views.run_selection import shown_run
from teams.common.responses import page_of
from teams.models import Member
from teams.projects.access import Right, project_view

MOST_AT_THE_TOP = 12


@project_view(get=Right.READ)
def results(request: HttpRequest, member: Member) -> HttpResponse:
    context = shown_run(request, member)
    if report := context["report"]:
        context |= _answer(report) | _comparison(request, report)
    return render(request, "runs/results.html", context)


def _answer(report: RankingResults) -> dict[str, Any]:
    top = report.top[:MOST_AT_THE_TOP] or report.order[:1]
    deepest = min(len(report.rated), 3 * report.top_k)
    return {
        "headline": statements.headline(report),
        "support": statements.support(report),
        "deciding_name": statements.deciding_name(report),
        "top": report.rows(top, deepest=deepest),
        "more_at_top": len(report.top[MOST_AT_THE_TOP:]),
        "cut": along(report.top_k + 0.5, 1, deepest),
        "findings": statements.findings(report),
        "warnings": statements.warnings(report),
        "rules": RULES,
    }


def _comparison(request: HttpRequest, report: RankingResults) -> dict[str, Any]:
    sort, search = request.GET.get("sort", ""), request.GET.get("search", "").strip()
    key = sort.removeprefix("-")
    order = _sorted(report, key)
    if search:
        words = search.casefold().split()
        texts = {
            row: f"{(mode := report.mode(row)).code} {mode.item} {mode.name}".casefold() for row in order
        }
        order = [row for row in order if all(word in texts[row] for word in words)]
    page = page_of(request, order[::-1] if sort.startswith("-") else order)
    return {
        "sort": sort or "rank",
        "search": search,
        "page": page,
        "rows": report.rows(page),
        "chart": rank_lines(report, deciding_name=statements.deciding_name(report)),
        "skipped": [
            (METHODS[key].name if key in METHODS else key, why) for key, why in report.skipped.items()
        ],
    }


def _sorted(report: RankingResults, key: str) -> list[int]:
    """The rows by a column: a method's key, "level:" and a factor's key, "mode", or else the rank."""
    factors = [f"level:{factor.key}" for factor in report.snapshot.factors]
    if key in report.methods:
        return sorted(report.order, key=report.methods[key].ranks.__getitem__)
    if key in factors:
        column = factors.index(key)
        return sorted(report.order, key=lambda row: -(report.team[report.rated[row]][column] or 0))
    return sorted(report.order) if key == "mode" else report.order
