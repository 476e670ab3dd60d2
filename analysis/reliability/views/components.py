"""A component's page, and typing, pasting or importing components."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _

from analysis.engine.reliability.summary import ComponentSummary
from analysis.engine.reliability.triangles import POOR_FIT
from analysis.reliability import components
from analysis.reliability.criticality import mode_figures
from analysis.reliability.forms import ComponentForm, ImportForm
from analysis.reliability.services import occurrence_levels, project_components, project_links
from analysis.reliability.systems import systems_using
from analysis.reliability.views.overview import summary_context, tried_hours
from teams.common.errors import RefusedError
from teams.common.responses import posted, submit
from teams.models import Member
from teams.projects.access import Right, project_view


@project_view(get=Right.READ)
def component_page(request: HttpRequest, member: Member, key: int) -> HttpResponse:
    project = member.project
    component = get_object_or_404(project_components(project), key=key)
    hours, context = tried_hours(request, project)
    levels = occurrence_levels(project)
    summary = ComponentSummary.of(component.life, hours, levels or 10)
    context |= summary_context(summary) | {
        "component": component,
        "rates": [rate * 1e6 for rate in summary.life.rates],
        "triangles": [(_("Three-point"), summary.three_point), (_("Regression"), summary.regression)],
        "poor_fit": POOR_FIT,
        "systems": systems_using(component),
        "modes": mode_figures(project_links(project).filter(component=component), hours=hours, levels=levels),
    }
    return render(request, "reliability/component.html", context)


@project_view(get=Right.MANAGE, post=Right.MANAGE)
def new_component(request: HttpRequest, member: Member) -> HttpResponse:
    last, added = project_components(member.project).last(), []
    form = ComponentForm(posted(request), initial={"unit": last.unit} if last else {})
    if not submit(form, lambda data: added.append(components.add_component(actor=member, **data))):
        return render(request, "reliability/component_edit.html", {"form": form})
    if "another" in request.POST:
        messages.success(request, _("Added “%(name)s”.") % {"name": added[0].name})
        return redirect("component-new", member.project_id)
    return redirect("component", member.project_id, added[0].key)


@project_view(get=Right.MANAGE, post=Right.MANAGE)
def edit_component(request: HttpRequest, member: Member, key: int) -> HttpResponse:
    component = get_object_or_404(project_components(member.project), key=key)
    if "archive" in request.POST:
        components.archive_component(actor=member, component=component)
        return redirect("reliability", member.project_id)
    if "copy" in request.POST:
        copy = components.copy_component(actor=member, component=component)
        return redirect("component-edit", member.project_id, copy.key)
    initial = vars(component) | {"shape": None if component.shape == 1 else component.shape}
    form = ComponentForm(posted(request), initial=initial)
    if submit(form, lambda data: components.update_component(actor=member, component=component, **data)):
        return redirect("component", member.project_id, key)
    return render(request, "reliability/component_edit.html", {"form": form, "component": component})


@project_view(post=Right.MANAGE)
def restore_component(request: HttpRequest, member: Member, key: int) -> HttpResponse:
    component = get_object_or_404(member.project.components.exclude(archived_at=None), key=key)
    components.restore_component(actor=member, component=component)
    return redirect("component", member.project_id, key)


@project_view(get=Right.MANAGE, post=Right.MANAGE)
def import_components(request: HttpRequest, member: Member) -> HttpResponse:
    form = ImportForm(posted(request), request.FILES or None)
    problems: list[str] = []
    if form.is_valid():
        try:
            counts = components.import_components(actor=member, rows=form.rows())
        except RefusedError as refusal:
            form.add_error(None, refusal.message)
            problems = (refusal.details or [])[1:]
        else:
            message = _("Components: %(added)d added, %(updated)d updated, %(unchanged)d unchanged.")
            messages.success(request, message % counts._asdict())
            return redirect("reliability", member.project_id)
    return render(request, "reliability/import.html", {"form": form, "problems": problems})
