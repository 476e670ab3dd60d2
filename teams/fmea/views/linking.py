"""Linking a flat worksheet: the preview, and the undo."""

from collections import defaultdict
from typing import Any

from django.contrib import messages
from django.db.models import Count
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _

from teams.fmea.element_words import element_words
from teams.fmea.linking import LinkPlan, link_worksheet, plan_linking, unlink_worksheet
from teams.models import FailureMode, Member
from teams.projects.access import Right, project_view

SHOWN = 25


@project_view(get=Right.READ, post=Right.MANAGE)
def link(request: HttpRequest, member: Member) -> HttpResponse:
    project = member.project
    if request.method == "POST":
        if "unlink" in request.POST:
            unlink_worksheet(actor=member)
            messages.success(request, _("Unlinked the worksheet. No result has changed."))
        else:
            link_worksheet(actor=member)
            messages.success(request, _("Linked the worksheet. No result has changed."))
        return redirect("link", project.pk)
    plan = plan_linking(project)
    linked = project.modes.active().aggregate(
        causes=Count("failure"),
        modes=Count("failure", distinct=True),
        lower=Count("lower_failure"),
        work_elements=Count("work_element"),
    )
    context = {
        "plan": plan,
        "linked": linked,
        "can_undo": project.is_linked or linked["causes"],
        "groups": _shown(_groups(plan)),
        "splits": _shown(plan.split_effects),
        "departures": _shown(plan.departures),
        "words": element_words(project),
        "open_round": project.rounds.filter(revealed_at=None).first(),
        "can_edit": member.is_facilitator and not project.archived_at,
    }
    return render(request, "fmea/link.html", context)


def _groups(plan: LinkPlan) -> list[list[FailureMode]]:
    """The rows that would share a failure mode, the most first."""
    groups = defaultdict(list)
    for row in plan.rows:
        groups[id(plan.failures[row.pk])].append(row)
    return sorted((rows for rows in groups.values() if len(rows) > 1), key=len, reverse=True)


def _shown(things: list[Any]) -> dict[str, Any]:
    return {"first": things[:SHOWN], "count": len(things), "more": len(things[SHOWN:])}
