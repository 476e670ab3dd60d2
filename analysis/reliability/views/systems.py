"""A system's page, and its editor."""

from collections.abc import Collection
from typing import Any

from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.template.loader import render_to_string
from django.urls import reverse

from analysis.engine.reliability.blocks import MAX_DEPTH, SERIES, Block
from analysis.engine.reliability.summary import SystemSummary, leaders
from analysis.reliability import systems
from analysis.reliability.block_diagram import block_diagram
from analysis.reliability.models import System
from analysis.reliability.serializers import StructureDraftSerializer, SystemSerializer
from analysis.reliability.services import MAX_NAME, components_by_key, mission_hours, project_systems
from analysis.reliability.views.overview import summary_context, tried_hours
from teams.common.responses import json_body, page_of
from teams.models import Member
from teams.projects.access import Right, project_view

MOST_NAMED = 3


@project_view(get=Right.READ)
def system_page(request: HttpRequest, member: Member, system_id: int) -> HttpResponse:
    system = get_object_or_404(project_systems(member.project), pk=system_id)
    hours, context = tried_hours(request, member.project)
    components = components_by_key(member.project)
    fuzzy = systems.fuzzy_system(system.structure, components)
    summary = SystemSummary.of(fuzzy, hours)
    importances = summary.importances
    improve, measure = leaders(importances, "improvement"), leaders(importances, "narrowing")
    if by_uncertainty := request.GET.get("sort") == "uncertainty":
        importances = sorted(importances, key=lambda each: -each.narrowing)
    page = page_of(request, importances)

    def first_place(keys: list[int]) -> dict[str, Any] | None:
        if not keys:
            return None
        importance = next(each for each in importances if each.key == keys[0])
        return {
            "components": [components[key] for key in keys[:MOST_NAMED]],
            "others": len(keys[MOST_NAMED:]),
            "is_tie": len(keys) > 1,
            "importance": importance,
        }

    context |= summary_context(summary) | _diagram(fuzzy.root, components, hours, improve, measure)
    context |= {
        "system": system,
        "improve_first": first_place(improve),
        "measure_first": first_place(measure),
        "by_uncertainty": by_uncertainty,
        "page": page,
        "rows": [(components[each.key], components[each.key].life.reliability(hours), each) for each in page],
    }
    return render(request, "reliability/system.html", context)


@project_view(get=Right.MANAGE, post=Right.MANAGE)
def new_system(request: HttpRequest, member: Member) -> HttpResponse:
    if request.method != "POST":
        return _editor(request, member, System(structure={"kind": SERIES, "name": "", "parts": []}))
    draft = json_body(request, SystemSerializer)
    return _saved(systems.add_system(actor=member, name=draft["name"], structure=draft["structure"]))


@project_view(get=Right.MANAGE, post=Right.MANAGE)
def edit_system(request: HttpRequest, member: Member, system_id: int) -> HttpResponse:
    system = get_object_or_404(project_systems(member.project), pk=system_id)
    if request.method != "POST":
        return _editor(request, member, system)
    systems.update_system(actor=member, system=system, **json_body(request, SystemSerializer))
    return _saved(system)


@project_view(post=Right.MANAGE)
def preview_system(request: HttpRequest, member: Member) -> HttpResponse:
    """Draws the editor's draft, and stores nothing."""
    components, hours = components_by_key(member.project), mission_hours(member.project)
    fuzzy = systems.fuzzy_system(json_body(request, StructureDraftSerializer)["structure"], components)
    context = _diagram(fuzzy.root, components, hours) | {"corners": fuzzy.reliability(hours), "hours": hours}
    return JsonResponse({"html": render_to_string("reliability/partials/preview.html", context)})


@project_view(post=Right.MANAGE)
def archive_system(request: HttpRequest, member: Member, system_id: int) -> HttpResponse:
    system = get_object_or_404(member.project.systems, pk=system_id)
    if "restore" in request.POST:
        systems.restore_system(actor=member, system=system)
        return redirect("system", member.project_id, system.pk)
    systems.archive_system(actor=member, system=system)
    return redirect("reliability", member.project_id)


def _editor(request: HttpRequest, member: Member, system: System) -> HttpResponse:
    draft = {
        "structure": system.structure,
        "version": system.version,
        "components": [[key, each.name] for key, each in components_by_key(member.project).items()],
        "maxDepth": MAX_DEPTH,
        "maxName": MAX_NAME,
    }
    return render(request, "reliability/system_edit.html", {"system": system, "draft": draft})


def _saved(system: System) -> HttpResponse:
    return JsonResponse({"url": reverse("system", args=[system.project_id, system.pk])})


def _diagram(
    root: Block,
    components: systems.Components,
    hours: float,
    improve: Collection[int] = (),
    measure: Collection[int] = (),
) -> dict[str, Any]:
    diagram = block_diagram(root, keep=[*improve, *measure])
    boxes = [
        (box, None, None)
        if box.key is None
        else (box, components[box.key], components[box.key].life.reliability(hours)[1])
        for box in diagram.boxes
    ]
    words = systems.in_words(root, components)
    return {"diagram": diagram, "boxes": boxes, "in_words": words, "improve": improve, "measure": measure}
