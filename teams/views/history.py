"""A project's history."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from teams.access import Right, project_view
from teams.common.responses import page_of
from teams.models import Member


@project_view(get=Right.READ)
def history(request: HttpRequest, member: Member) -> HttpResponse:
    events = member.project.events.select_related("by", "mode")
    return render(request, "teams/history.html", {"page": page_of(request, events, 100)})
