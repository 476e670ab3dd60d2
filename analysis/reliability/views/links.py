"""Failure modes' links to components, their criticality, and the evidence for the rating page."""

from typing import Any

from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, redirect, render

from analysis.reliability import criticality
from analysis.reliability.forms import LinkForm
from analysis.reliability.mode_links import link_mode, unlink_mode
from analysis.reliability.services import mission_hours, occurrence_levels, project_components, project_links
from teams.common.responses import page_of, posted, submit
from teams.models import Member
from teams.projects.access import Right, project_view


@project_view(get=Right.READ)
def criticality_page(request: HttpRequest, member: Member) -> HttpResponse:
    project, hours = member.project, mission_hours(member.project)
    figures = criticality.mode_figures(project_links(project), hours=hours, levels=occurrence_levels(project))
    items = criticality.item_criticalities(figures)
    context = {
        "hours": hours,
        "page": page_of(request, figures),
        "items": items,
        "largest": max((item.criticality[1] for item in items), default=0) or 1,
        "warnings": criticality.ratio_warnings(figures),
        "has_components": project_components(project).exists(),
    }
    return render(request, "reliability/criticality.html", context)


@project_view(get=Right.MANAGE, post=Right.MANAGE)
def edit_link(request: HttpRequest, member: Member, mode_id: int | None = None) -> HttpResponse:
    project = member.project
    link = None if mode_id is None else get_object_or_404(project_links(project), mode_id=mode_id)
    if link and "unlink" in request.POST:
        unlink_mode(actor=member, link=link)
        return redirect("criticality", project.pk)

    def save(data: dict[str, Any]) -> None:
        link_mode(actor=member, mode=link.mode if link else project.modes.get(pk=data.pop("mode")), **data)

    form = LinkForm(posted(request), project=project, link=link, initial=request.GET.dict())
    if submit(form, save):
        return redirect("criticality", project.pk)
    return render(request, "reliability/link_edit.html", {"form": form, "link": link})


@project_view(get=Right.READ)
def occurrence_evidence(request: HttpRequest, member: Member) -> HttpResponse:
    return JsonResponse(criticality.occurrence_evidence(member.project))
