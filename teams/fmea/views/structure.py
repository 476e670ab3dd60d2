"""The structure tree, and the forms of its elements and functions."""

from typing import Any

from django.contrib import messages
from django.db.models import Exists, OuterRef
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _

from teams.common.errors import RefusedError
from teams.common.responses import back, chosen, page_of, posted, submit
from teams.fmea.element_words import element_words
from teams.fmea.net import Net
from teams.fmea.outline import Outline
from teams.fmea.part_choice import matching, search_words
from teams.fmea.structure import archive_part, parts_of, rows_reached
from teams.fmea.structure_forms import ElementForm, FunctionForm, PartForm
from teams.fmea.views.choices import choices_reply
from teams.models import Element, Failure, Function, Member, Project
from teams.projects.access import Right, project_view
from teams.worksheets.notices import quoted

PAGE_SIZE = 50
KINDS: dict[str, Any] = {"element": Element, "function": Function, "failure": Failure}


@project_view(get=Right.READ, post=Right.MANAGE)
def structure(request: HttpRequest, member: Member) -> HttpResponse:
    project = member.project
    if request.method == "POST":
        if (model := KINDS.get(request.POST.get("kind", ""))) is None:
            raise RefusedError(_("Choose what to archive or restore."))
        is_restored = "restore" in request.POST
        part = chosen(parts_of(project, model), request.POST.get("restore" if is_restored else "archive"))
        _archive(request, member, part, archived=not is_restored)
        return back(request)
    show, search = request.GET.get("show", ""), request.GET.get("find", "")
    context: dict[str, Any] = {
        "words": element_words(project),
        "can_edit": member.is_facilitator and not project.archived_at,
    }
    if show in ("archived", "loose"):
        parts = _archived(project, search) if show == "archived" else _loose(project, search)
        return render(
            request, "fmea/structure.html", context | {"show": show, "page": page_of(request, parts)}
        )
    net = Net(project)
    elements = project.elements.filter(archived_at=None)
    top = chosen(elements, request.GET["under"]) if "under" in request.GET else None
    lines = Outline(net).lines(top, search_words(search))
    page = page_of(request, lines, PAGE_SIZE)
    # A page may begin in the middle of a branch.
    above = list(net.path(page[0].element.parent_id))[::-1] if lines else []
    return render(request, "fmea/structure.html", context | {"page": page, "top": top, "above": above})


@project_view(get=Right.MANAGE, post=Right.MANAGE)
def edit_element(request: HttpRequest, member: Member, element_id: int | None = None) -> HttpResponse:
    project = member.project
    if element_id is None:
        element = Element(project=project, parent=_given_element(request, project))
    else:
        element = get_object_or_404(project.elements, pk=element_id)
    title = _("Edit %(name)s") % {"name": quoted(str(element))} if element.pk else element_words(project).add
    return _edit(request, member, ElementForm, element, title)


@project_view(get=Right.MANAGE, post=Right.MANAGE)
def edit_function(request: HttpRequest, member: Member, function_id: int | None = None) -> HttpResponse:
    project = member.project
    if function_id is None:
        function = Function(project=project, element=_given_element(request, project))
    else:
        function = get_object_or_404(project.functions, pk=function_id)
    title = _("Edit a function") if function.pk else _("Add a function")
    return _edit(request, member, FunctionForm, function, title)


def _given_element(request: HttpRequest, project: Project) -> Element | None:
    return chosen(project.elements.all(), request.GET["under"]) if "under" in request.GET else None


def _edit(request: HttpRequest, member: Member, kind: type[PartForm], part: Any, title: str) -> HttpResponse:
    if part.pk and "archive" in request.POST:
        _archive(request, member, part, archived=True)
        return redirect("structure", member.project_id)
    form = kind(posted(request), actor=member, part=part, address=request.path)
    if "choices" in request.GET and request.method != "POST":
        return choices_reply(request, form)
    if submit(form, form.save):
        messages.success(request, _("Saved %(name)s.") % {"name": quoted(str(form.saved))})
        return redirect(_place_of(member.project, form.saved))
    context = {"form": form, "part": part, "title": title, "reach": part.pk and rows_reached(part).count()}
    return render(request, "fmea/part_edit.html", context)


def _place_of(project: Project, part: Element | Function) -> str:
    """The address of the tree's page that shows it."""
    address = reverse("structure", args=[project.pk])
    pk = part.pk if isinstance(part, Element) else part.element_id
    order = [line.element.pk for line in Outline(Net(project)).lines()]
    if pk not in order:
        return f"{address}?show=loose"
    return f"{address}?page={order.index(pk) // PAGE_SIZE + 1}#element-{pk}"


def _archive(request: HttpRequest, member: Member, part: Any, *, archived: bool) -> None:
    archive_part(actor=member, part=part, archived=archived)
    message = _("Archived %(name)s.") if archived else _("Restored %(name)s.")
    messages.success(request, message % {"name": quoted(str(part))})


def _archived(project: Project, search: str) -> list[dict[str, Any]]:
    return _listed(
        search,
        element=project.elements.exclude(archived_at=None).order_by("-archived_at", "pk"),
        function=project.functions.exclude(archived_at=None).order_by("-archived_at", "pk"),
        failure=project.failures.exclude(archived_at=None).order_by("-archived_at", "pk"),
    )


def _loose(project: Project, search: str) -> list[dict[str, Any]]:
    """Functions of no element, and failure modes that no row shows, which would block an archiving unseen."""
    rows = project.modes.active()
    unused = ~Exists(rows.filter(failure=OuterRef("pk"))) & ~Exists(rows.filter(lower_failure=OuterRef("pk")))
    return _listed(
        search,
        function=project.functions.filter(archived_at=None, element=None),
        failure=project.failures.filter(unused, archived_at=None),
    )


def _listed(search: str, **kinds: Any) -> list[dict[str, Any]]:
    naming = {"element": ("number", "name"), "function": ("text", "requirement"), "failure": ("name",)}
    return [
        {"kind": kind, "part": part, "above": getattr(part, above)}
        for kind, parts in kinds.items()
        for above in ["parent" if kind == "element" else "element"]
        for part in matching(parts, search, *naming[kind]).select_related(above)
    ]
