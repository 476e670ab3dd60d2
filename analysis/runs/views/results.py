"""The results: the answer, and every method side by side."""

from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from analysis.charts.rank_lines import rank_lines
from analysis.charts.rank_ranges import with_spans
from analysis.charts.strips import along
from analysis.engine.methods.registry import METHODS
from analysis.engine.trust.assess import RULES
from analysis.results import statements
from analysis.results.ranking_results import RankingResults
from analysis.runs.views.run_selection import shown_run
from teams.common.responses import page_of
from teams.models import Member
from teams.projects.access import Right, project_view
from teams.rating.blindness import hidden_while_rating

MOST_AT_THE_TOP = 12


@project_view(get=Right.READ)
@hidden_while_rating
def results(request: HttpRequest, member: Member) -> HttpResponse:
    context = shown_run(request, member)
    if ranking := context["ranking"]:
        context |= _answer(ranking) | _comparison(request, ranking)
        items = plan.items if (plan := context["run"].load_agenda()) else []
        context["hidden_highs"] = sum(item.hides_high for item in items)
        context["departures"] = sum(item.was is not None for item in items)
    return render(request, "runs/results.html", context)


def _answer(ranking: RankingResults) -> dict[str, Any]:
    top = ranking.top[:MOST_AT_THE_TOP]
    deepest = min(len(ranking.rated), 3 * ranking.top_k)
    return {
        "headline": statements.headline(ranking),
        "support": statements.support(ranking, on_page=True),
        "deciding_name": statements.deciding_label(ranking),
        "top": with_spans(ranking.rows(top), deepest=deepest),
        "more_at_top": len(ranking.top[MOST_AT_THE_TOP:]),
        "cut": along(ranking.top_k + 0.5, 1, deepest),
        "findings": statements.findings(ranking),
        "warnings": statements.warnings(ranking),
        "rules": RULES,
        "unrated_effect_count": len(ranking.snapshot.with_unrated_effect.intersection(ranking.rated)),
    }


def _comparison(request: HttpRequest, ranking: RankingResults) -> dict[str, Any]:
    sort, search = request.GET.get("sort", ""), request.GET.get("search", "").strip()
    key = sort.removeprefix("-")
    order = _sorted(ranking, key)
    if search:
        words = search.casefold().split()
        texts = {
            row: f"{(mode := ranking.mode(row)).code} {mode.item} {mode.name} {mode.cause}".casefold()
            for row in order
        }
        order = [row for row in order if all(word in texts[row] for word in words)]
    page = page_of(request, order[::-1] if sort.startswith("-") else order)
    return {
        "sort": sort or "rank",
        "search": search,
        "page": page,
        "rows": ranking.rows(page),
        "chart": rank_lines(ranking, deciding_name=statements.deciding_label(ranking)),
        "skipped": [
            (METHODS[key].name if key in METHODS else key, why) for key, why in ranking.skipped.items()
        ],
    }


def _sorted(ranking: RankingResults, key: str) -> list[int]:
    """The rows by a column: a method's key, "level:" and a factor's key, "mode", or else the rank."""
    factors = [f"level:{factor.key}" for factor in ranking.snapshot.factors]
    if key in ranking.methods:
        return sorted(ranking.order, key=ranking.methods[key].ranks.__getitem__)
    if key in factors:
        column = factors.index(key)
        return sorted(ranking.order, key=lambda row: -(ranking.team[ranking.rated[row]][column] or 0))
    return sorted(ranking.order) if key == "mode" else ranking.order
