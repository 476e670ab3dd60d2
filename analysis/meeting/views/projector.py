"""The screen that the whole room sees."""

from math import ceil, floor
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from analysis.meeting import review
from analysis.meeting.effects import reaches
from analysis.meeting.revealing import lone_warning
from analysis.meeting.topics import Topics, newest_with_agenda
from analysis.models import SensitivityAnalysis
from analysis.runs.services import latest_runs_of
from teams.common import addresses
from teams.common.responses import page_of
from teams.fmea.modes import field_label
from teams.fmea.net import Net
from teams.models import Member, Project, Role, Round
from teams.projects.access import Right, project_view
from teams.projects.views.team import join_address
from teams.rating.progress import progress_of
from teams.rating.questions import questions_of
from teams.rating.rounds import open_round_of

CELLS_ON_SCREEN = 3
TOP_RISKS = 5
# What the room judges each factor by.
ALL_GROUNDS = ("effect", "cause", "prevention_control", "detection_control")
GROUNDS = {
    "S": ("effect", "cause"),
    "O": ("cause", "prevention_control"),
    "D": ("cause", "detection_control"),
}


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
        "lone_warning": lone_warning(member, round),
    }
    if round:
        context |= _rating(round)
    else:
        latest_runs = latest_runs_of(project)
        context["latest_runs"] = latest_runs
        if latest_runs.latest:
            ranking = latest_runs.latest.load_ranking()
            context["top"] = ranking.rows(ranking.order[:TOP_RISKS])
        context |= _walk(request, project) if "agenda" in request.GET else _reveal(request, project)
    return render(request, "meeting/projector.html", context)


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


def _walk(request: HttpRequest, project: Project) -> dict[str, Any]:
    """One dispute at a time. A settled one drops out, so the same address then shows the next."""
    newest = project.runs.only("project", "number", "status").first()
    run = newest_with_agenda(project, newest.number) if newest else None
    studies = SensitivityAnalysis.objects.filter(run__project=project, agenda__isnull=True)
    pending = (SensitivityAnalysis.Status.QUEUED, SensitivityAnalysis.Status.RUNNING)
    is_waiting = bool(newest and newest.is_pending) or studies.filter(status__in=pending).exists()
    context: dict[str, Any] = {"is_walking": True, "is_waiting": is_waiting}
    if not run:
        return context
    topics = Topics(project, run)
    context["page"] = page = page_of(request, topics.places, 1)
    for entry in topics.load(list(page)):
        cell, item = entry["cell"], entry["item"]
        names = () if cell.reach else GROUNDS.get(cell.factor.key, ALL_GROUNDS)
        levels = range(ceil(item.high), floor(item.low) - 1, -1)
        context |= {
            "entry": entry,
            "facts": [(field_label(name), getattr(cell.mode, name)) for name in names],
            "criteria": [(n, cell.factor.scale[n - 1]) for n in levels if n <= cell.factor.levels],
        }
    return context


def _reveal(request: HttpRequest, project: Project) -> dict[str, Any]:
    context: dict[str, Any] = {}
    if last := project.rounds.order_by("revealed_at").last():
        triage = review.triage(last)
        # Disputes come first, unless the round is one mode that fits on the screen.
        disputed = set(triage.disputed)
        rest = [cell for cell in triage.all if cell not in disputed]
        order = triage.all if len(triage.all) <= CELLS_ON_SCREEN else triage.disputed + rest
        page = page_of(request, order, CELLS_ON_SCREEN)
        cells = review.load_cells(
            project, list(page), review.ratings_behind(last), agreed=review.is_latest(last), round=last
        )
        context |= {"last": last, "triage": triage, "page": page, "cells": cells}
        asked = last.items.filter(mode__is_effect=False)[:2]
        if len(asked) == 1:
            context["following"] = project.modes.active().filter(position__gt=asked[0].mode.position).first()
    return context
