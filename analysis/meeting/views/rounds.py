"""The rounds: progress while one is open, and its spread once it is revealed."""

from typing import Any

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import ngettext

from analysis.meeting import review
from analysis.meeting.counting import row_counts
from analysis.meeting.effects import reaches
from analysis.meeting.narrowing import narrowing
from analysis.meeting.revealing import lone_warning
from analysis.runs.services import latest_runs_of
from teams.common.errors import RefusedError
from teams.common.responses import back, chosen, page_of
from teams.fmea.factors import find_factor
from teams.fmea.net import Net
from teams.models import Effect, Member, Rating, Round, Suggestion
from teams.projects.access import Right, project_view
from teams.rating import recounting
from teams.rating.agreed_values import AgreedValueInput, agree, last_rationale
from teams.rating.blindness import hidden_page, rates_blind
from teams.rating.progress import answers_by_mode, progress_of
from teams.rating.questions import questions_of
from teams.rating.rounds import all_rounds, open_round

MOST_NAMED_COLUMNS = 16
MOST_LISTED_CELLS = 12


@project_view(get=Right.READ)
def round_list(request: HttpRequest, member: Member) -> HttpResponse:
    rounds = list(all_rounds(member.project).annotate(**row_counts("items__mode__")).order_by("-number"))
    context = {
        "rounds": rounds,
        "has_open": any(round.is_open for round in rounds),
        "narrowing": [] if rates_blind(member) else narrowing(member.project),
    }
    return render(request, "meeting/rounds.html", context)


@project_view(get=Right.READ, post=Right.MANAGE)
def round_page(request: HttpRequest, member: Member, round_id: int) -> HttpResponse:
    round = get_object_or_404(all_rounds(member.project), pk=round_id)
    if "again" in request.POST:
        return redirect("round", member.project_id, rate_again(member, review.triage(round).disputed).pk)
    if request.method == "POST":
        count = review.accept_undisputed(actor=member, round=round)
        message = ngettext("%(count)d rating is now agreed.", "%(count)d ratings are now agreed.", count)
        messages.success(request, message % {"count": count})
        return redirect("round", member.project_id, round.pk)
    if round.cancelled_at:
        return render(request, "meeting/round_cancelled.html", {"round": round})
    if round.is_open:
        context = _progress(request, round) | {"lone_warning": lone_warning(member, round)}
        return render(request, "meeting/round_open.html", context)
    if rates_blind(member):
        return hidden_page(request)
    return render(request, "meeting/round_revealed.html", _spread(request, member, round))


@project_view(post=Right.MANAGE)
def agree_cell(request: HttpRequest, member: Member) -> HttpResponse:
    """Record or withdraw one cell's agreed value. In place, the reply is that cell drawn again."""
    project, data = member.project, request.POST
    subjects = Effect.objects.filter(project=project) if data.get("effect") else project.modes.all()
    mode = chosen(subjects.filter(archived_at=None), data.get("effect") or data.get("mode"))
    if mode.is_effect and mode.pk not in Net(project).rows_by_effect():
        raise Http404
    factor = find_factor({factor.key: factor for factor in project.factors.all()}, data.get("factor", ""))
    level = None if "withdraw" in data else data.get("keep") or data.get("level", "")
    rationale = data.get("rationale") or (last_rationale(mode, factor.key) if data.get("keep") else "")
    in_place = "HX-Request" in request.headers
    error = ""
    try:
        agree(
            actor=member,
            agreed_values=[AgreedValueInput(mode.pk, factor.key, level, rationale)],
        )
    except RefusedError as refusal:
        if not in_place:
            raise
        error = refusal.message
    if not in_place:
        return back(request)
    [cell] = review.load_cells(project, [(mode.pk, factor.key)], Rating.objects.counted(project))
    context = {"cell": cell, "can_agree": True, "error": error, "typed": data if error else None}
    return render(request, "meeting/partials/cell.html", context)


def rate_again(member: Member, cells: list[review.CellKey]) -> Round:
    asked: dict[int, list[str]] = {}
    for mode_id, key in cells:
        asked.setdefault(mode_id, []).append(key)
    return open_round(actor=member, cells=asked)


def _progress(request: HttpRequest, round: Round) -> dict[str, Any]:
    progress = progress_of(round)
    shown_with = {question.cell[0]: question.mode for question in questions_of(round)}
    page = page_of(request, list(shown_with))
    found = {item.mode_id: item for item in round.items.filter(mode__in=list(page)).select_related("mode")}
    items = [found[pk] for pk in page if pk in found]
    counts, factor_count = answers_by_mode(round, items), round.project.factors.count()
    reached = reaches(Net(round.project), found)
    raters = list(round.project.members.raters())
    rows = []
    for item in items:
        asked = len(item.factors) or factor_count
        given = [counts.get((item.mode_id, rater.pk), 0) for rater in raters]
        rows.append(
            {
                "mode": item.mode,
                "row_id": shown_with[item.mode_id],
                "reach": reached.get(item.mode_id),
                "asked": asked,
                "given": given,
                "done": sum(n >= asked for n in given),
            }
        )
    named = not round.project.anonymous and len(progress.raters) <= MOST_NAMED_COLUMNS
    suggestions = round.project.suggestions.filter(status=Suggestion.Status.WAITING).select_related("member")
    return {
        "round": round,
        "progress": progress,
        "page": page,
        "rows": rows,
        "named": named,
        "suggestions": suggestions,
    }


def _spread(request: HttpRequest, member: Member, round: Round) -> dict[str, Any]:
    project = round.project
    triage, is_latest = review.triage(round), review.is_latest(round)
    show = request.GET.get("show")
    if show not in ("disputed", "undisputed", "agreed", "all"):
        show = "disputed" if triage.disputed else "all"
    page = page_of(request, getattr(triage, show), 30)
    return {
        "round": round,
        "triage": triage,
        "show": show,
        "page": page,
        "cells": review.load_cells(
            project, list(page), review.ratings_behind(round), agreed=is_latest, round=round
        ),
        "is_latest": is_latest,
        "can_agree": is_latest and member.is_facilitator,
        "latest_runs": latest_runs_of(project),
        "next_round": project.rounds.filter(revealed_at=None).first(),
        "set_aside": _recounted(round, recounting.SET_ASIDE),
        "thinned": _recounted(round, recounting.THINNED),
    }


def _recounted(round: Round, verb: str) -> dict[str, Any] | None:
    if not round.project.anonymous:
        return None
    events = recounting.recorded(round, verb)
    if not (count := events.count()):
        return None
    listed = list(events.select_related("mode")[:MOST_LISTED_CELLS])
    return {"count": count, "listed": listed, "more": count - len(listed)}
