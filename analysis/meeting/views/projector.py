"""The screen that the whole room sees."""

from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from analysis.meeting import review
from analysis.meeting.effects import reaches
from analysis.runs.services import latest_runs_of
from teams.common import addresses
from teams.common.responses import page_of
from teams.fmea.net import Net
from teams.models import Member, Project, Role, Round
from teams.projects.access import Right, project_view
from teams.projects.views.team import join_address
from teams.rating.progress import progress_of
from teams.rating.questions import questions_of
from teams.rating.rounds import open_round_of

CELLS_ON_SCREEN = 3
TOP_RISKS = 5


@project_view(get=Right.MANAGE)
def projector(request: HttpRequest, member: Member) -> HttpResponse:
    project = member.project
    invitation = project.invitations.usable().filter(role=Role.EXPERT, member=None).first()
    round = open_round_of(project)
    context = {
        "address": join_address(request, invitation) if invitation else "",
        "address_choices": addresses.choices(request),
        "joined": project.members.raters().count(),
        "round": round,
    }
    return render(
        request, "meeting/projector.html", context | (_rating(round) if round else _reveal(request, project))
    )


def _rating(round: Round) -> dict[str, Any]:
    project, questions = round.project, questions_of(round)
    # A row of which only an effect is asked is a stop too.
    stops = list(dict.fromkeys(question.mode for question in questions))
    lead = project.modes.active().filter(pk=round.lead_id or 0).first()
    place = stops.index(lead.pk) if lead and lead.pk in stops else -1
    here = [question for question in questions if lead and question.mode == lead.pk]
    before, after = stops[: max(place, 0)][-1:], stops[place + 1 : place + 2]
    return {
        "lead": lead,
        "effects": reaches(Net(project), [each.effect for each in here if each.effect]).values(),
        "previous": project.modes.filter(pk__in=before).first(),
        "next": project.modes.filter(pk__in=after).first(),
        "progress": progress_of(round),
        "on_screen": progress_of(round, mode_id=lead.pk if lead else None),
    }


def _reveal(request: HttpRequest, project: Project) -> dict[str, Any]:
    latest_runs = latest_runs_of(project)
    context: dict[str, Any] = {"latest_runs": latest_runs}
    if latest_runs.latest:
        ranking = latest_runs.latest.load_ranking()
        context["top"] = ranking.rows(ranking.order[:TOP_RISKS])
    if last := project.rounds.order_by("revealed_at").last():
        triage = review.triage(last)
        # Disputes come first, unless the round is one mode that fits on the screen.
        disputed = set(triage.disputed)
        rest = [cell for cell in triage.all if cell not in disputed]
        order = triage.all if len(triage.all) <= CELLS_ON_SCREEN else triage.disputed + rest
        page = page_of(request, order, CELLS_ON_SCREEN)
        cells = review.load_cells(
            project, list(page), review.ratings_behind(last), agreed=review.is_latest(last)
        )
        context |= {"last": last, "triage": triage, "page": page, "cells": cells}
        asked = last.items.filter(mode__is_effect=False)[:2]
        if len(asked) == 1:
            context["following"] = project.modes.active().filter(position__gt=asked[0].mode.position).first()
    return context
