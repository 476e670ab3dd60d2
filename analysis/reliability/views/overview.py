"""The list of systems and components, and the mission time."""

from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from analysis.charts.strips import Span, span
from analysis.engine.reliability.chance import Chance
from analysis.engine.reliability.life import check_hours
from analysis.engine.reliability.summary import Summary
from analysis.reliability.charts import band_plot, membership_plot
from analysis.reliability.forms import MissionForm
from analysis.reliability.services import (
    components_by_key,
    mission_hours,
    project_systems,
    refusing,
    set_mission,
)
from analysis.reliability.systems import fuzzy_system
from teams.common.responses import page_of, posted, submit
from teams.models import Member, Project
from teams.projects.access import Right, project_view


@project_view(get=Right.READ, post=Right.MANAGE)
def overview(request: HttpRequest, member: Member) -> HttpResponse:
    project, hours = member.project, mission_hours(member.project)
    form = MissionForm(posted(request), initial={"hours": hours})
    if submit(form, lambda data: set_mission(actor=member, hours=data["hours"])):
        return redirect("reliability", project.pk)
    # Systems first, so that none can name a component that was added in between.
    stored = list(project_systems(project))
    components, systems = components_by_key(project), []
    for system in stored:
        fuzzy = fuzzy_system(system.structure, components)
        systems.append((system, len(fuzzy.keys), *_drawn(fuzzy.reliability(hours))))
    sought = request.GET.get("q", "").strip()
    page = page_of(
        request, [each for each in components.values() if sought.casefold() in each.name.casefold()]
    )
    context = {
        "form": form,
        "hours": hours,
        "systems": systems,
        "component_count": len(components),
        "sought": sought,
        "page": page,
        "components": [(each, *_drawn(each.life.reliability(hours))) for each in page],
        "archived_systems": project.systems.exclude(archived_at=None).only("name", "project"),
        "archived_components": project.components.exclude(archived_at=None).only("key", "name", "project"),
    }
    return render(request, "reliability/overview.html", context)


def tried_hours(request: HttpRequest, project: Project) -> tuple[float, dict[str, Any]]:
    """Anyone may try another time in the address. It changes nothing for the others."""
    mission = mission_hours(project)
    form = MissionForm(request.GET if "hours" in request.GET else None, initial={"hours": mission})
    hours = form.cleaned_data["hours"] if submit(form, _check_hours) else mission
    return hours, {"hours_form": form, "hours": hours, "mission": mission}


def summary_context(summary: Summary) -> dict[str, Any]:
    return {"summary": summary, "membership_plot": membership_plot(summary), "band_plot": band_plot(summary)}


def _check_hours(data: dict[str, Any]) -> None:
    with refusing("hours"):
        check_hours(data["hours"])


def _drawn(corners: list[Chance]) -> tuple[list[Chance], Span]:
    low, likely, high = (corner.works for corner in corners)
    return corners, span(low, high, likely, low=0, high=1)
