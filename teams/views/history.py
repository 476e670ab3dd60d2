"""A project's history."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from teams.access import Right, project_view
from teams.models import Member
from teams.views.replies import page_of


@project_view(get=Right.READ)
def history(request: HttpRequest, member: Member) -> HttpResponse:
    events = member.project.events.select_related("by", "mode")
    return render(request, "teams/history.html", {"page": page_of(request, events, 100)})
