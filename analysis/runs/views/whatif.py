"""What if the weights, the team or one failure mode were different?"""

from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from analysis.engine.effects import SEVERITY
from analysis.engine.trust.whatif import THRESHOLD_RULE, Change, Threshold, WhatIf
from analysis.results.ranking_results import RankingResults
from analysis.results.snapshot import Snapshot
from analysis.runs.forms.whatif import WhatIfForm
from analysis.runs.views.run_selection import shown_run
from analysis.runs.whatif import expert_choices, try_changes
from teams.common.responses import submit
from teams.models import Member
from teams.projects.access import Right, project_view
from teams.rating.blindness import hidden_while_rating

MOST_ROWS = 25


@project_view(get=Right.READ)
@hidden_while_rating
def what_if(request: HttpRequest, member: Member) -> HttpResponse:
    is_asked = "mode" in request.GET
    context = shown_run(request, member, with_ratings=is_asked)
    if not (ranking := context["ranking"]):
        return render(request, "runs/whatif.html", context)
    project, snapshot = member.project, ranking.snapshot
    form = WhatIfForm(
        request.GET if is_asked else None, ranking=ranking, experts=list(expert_choices(project, snapshot))
    )
    tried: list[WhatIf] = []
    submit(form, lambda data: tried.append(try_changes(project, snapshot, **form.changes())))
    outcome = tried[0] if tried else None
    shares = outcome.factor_weights if outcome else [factor.weight for factor in snapshot.factors]
    context |= {
        "form": form,
        "shares": list(zip(snapshot.factors, shares, strict=True)),
        "moves": _moves(ranking, outcome, form.cleaned_data["mode"] if outcome else None),
    }
    if outcome and (level := form.cleaned_data.get(f"level:{SEVERITY}")):
        context |= _moved_effect(snapshot, ranking.rated[ranking.row_of(form.cleaned_data["mode"])], level)
    if "HX-Request" in request.headers:
        return render(request, "runs/partials/whatif_ranks.html", context)
    thresholds = context["run"].load_thresholds()
    context |= {
        "thresholds": [_threshold(ranking, each) for each in thresholds or ()],
        "rule": THRESHOLD_RULE,
    }
    return render(request, "runs/whatif.html", context)


def _moved_effect(snapshot: Snapshot, index: int, level: float) -> dict[str, Any]:
    """The effect that a row's severity was given to, and another of its effects if that is now the worst."""
    panel = snapshot.panel
    if (source := int(panel.severity_sources[index])) == index:
        return {}
    column = panel.factors.index(SEVERITY)
    after = panel.with_cell(source, column, level)
    severity = after.all_team_values[index, column].item()
    worst = snapshot.subjects[after.severity_sources[index]] if severity > level else None
    return {"reach": snapshot.reach(snapshot.subjects[source]), "worst": worst, "severity": severity}


def _moves(ranking: RankingResults, outcome: WhatIf | None, chosen_mode: int | None) -> list[dict[str, Any]]:
    """The first ranks after the changes, with the modes that left the top and the one that was improved."""
    ranks = [outcome.ranks[index] for index in ranking.rated] if outcome else list(ranking.ranks)
    order = sorted(ranking.order, key=lambda row: ranks[row] or len(ranks) + 1)
    was_top = set(ranking.top)
    kept = {*order[:MOST_ROWS], *ranking.top[:MOST_ROWS], ranking.row_of(chosen_mode or 0)}
    moves = []
    for row in (row for row in order if row in kept):
        index, rank, before = ranking.rated[row], ranks[row], ranking.risk(row).priority
        is_top = index in outcome.top if outcome else row in was_top
        moves.append(
            {
                "mode": ranking.mode(row),
                "rank": rank,
                "was": ranking.ranks[row],
                "rise": ranking.ranks[row] - rank if rank else 0,
                "crossing": is_top - (row in was_top),
                "is_top": is_top,
                "priority": outcome.classes[index] if outcome else before,
                "priority_was": before,
            }
        )
    return moves


def _threshold(ranking: RankingResults, threshold: Threshold) -> dict[str, Any]:
    def with_modes(change: Change) -> dict[str, Any]:
        modes = ranking.snapshot.modes
        enters, leaves = ([modes[index] for index in way[:5]] for way in (change.enters, change.leaves))
        return {"weight": change.weight, "enters": enters, "leaves": leaves}

    sides = [change and with_modes(change) for change in (threshold.below, threshold.above)]
    return {"factor": ranking.snapshot.factors[threshold.factor], "weight": threshold.weight, "sides": sides}
