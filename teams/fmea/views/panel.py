"""One row in the worksheet's side panel, and its failure net as a page."""

from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils.translation import gettext as _

from teams.common.errors import RefusedError
from teams.common.responses import chosen, page_of, posted, submit
from teams.fmea.element_words import element_words
from teams.fmea.failure_net import FailureNet
from teams.fmea.models import SEVERITY
from teams.fmea.net import Net
from teams.fmea.severity import follow_effects, own_severities
from teams.fmea.structure import parts_of, place_rows, update_part
from teams.fmea.structure_forms import LowerFailureForm, ViewpointForm, WorkElementForm
from teams.fmea.views.choices import choices_reply
from teams.models import AgreedValue, Effect, FailureMode, Member, Project, Rating
from teams.projects.access import Right, project_view
from teams.projects.changes import changing
from teams.rating.blindness import hidden_while_rating, rates_blind
from teams.rating.disclosure import disclosed_ratings

CAUSE_FORMS = {"work_element": WorkElementForm, "lower_failure": LowerFailureForm}


@project_view(get=Right.READ, post=Right.MANAGE)
def row_panel(request: HttpRequest, member: Member, mode_id: int) -> HttpResponse:
    """A refusal is a 200 too, since htmx shows nothing else."""
    project, row = member.project, _row(member, mode_id)
    if rates_blind(member):
        return render(request, "fmea/row_panel_hidden.html")
    do = request.POST.get("do", "")
    forms = {
        name: form(posted(request) if do == name else None, project=project, row=row, address=request.path)
        for name, form in CAUSE_FORMS.items()
    }
    if "choices" in request.GET and request.method != "POST":
        return choices_reply(request, *forms.values())
    is_saved, refusal = False, ""
    if request.method == "POST":
        try:
            is_saved = _act(request, member, row, forms.get(do))
        except RefusedError as error:
            refusal = error.message
        # A refused change is rolled back in the database, but not in this object.
        row = _row(member, mode_id)
    net = _net(project, row, most=12, deepest=4)
    effects = [net.net.effects[pk] for pk in net.net.effects_of(row.failure_id)] if net else []
    events = project.events.filter(mode__in=[row.pk, *(effect.pk for effect in effects)])
    context = {
        "row": row,
        "net": net,
        "effects": effects,
        "words": element_words(project),
        "ratings": _ratings(project, row, net),
        "actions": row.actions.filter(archived_at=None).select_related("owner"),
        "events": page_of(request, events.select_related("actor", "mode"), 10),
        "can_edit": member.is_facilitator and not project.archived_at and not row.archived_at,
        "forms": forms,
        "viewpoints": FailureMode.Viewpoint.choices if project.kind == Project.Kind.PROCESS else (),
        "done": do,
        "is_saved": is_saved,
        "refusal": refusal,
    }
    response = render(request, "fmea/row_panel.html", context)
    if is_saved:
        response["HX-Trigger"] = "worksheet-changed"
    return response


@project_view(get=Right.READ)
@hidden_while_rating
def row_net(request: HttpRequest, member: Member, mode_id: int) -> HttpResponse:
    row = _row(member, mode_id)
    net = _net(member.project, row, most=300, deepest=12)
    return render(request, "fmea/row_net.html", {"row": row, "net": net})


def _row(member: Member, mode_id: int) -> FailureMode:
    rows = member.project.modes.select_related("failure", "work_element", "lower_failure")
    return get_object_or_404(rows, pk=mode_id)


def _net(project: Project, row: FailureMode, **size: int) -> FailureNet | None:
    if row.failure_id and not row.archived_at:
        return FailureNet(Net(project), row, own_severities(project), **size)
    return None


def _act(request: HttpRequest, member: Member, row: FailureMode, form: Any) -> bool:
    do = request.POST.get("do")
    if row.archived_at:
        raise RefusedError(_("This row is archived. Restore it first."))
    if form:
        return submit(form, lambda data: place_rows(actor=member, rows=[row], **data))
    if do == "follow":
        with changing(member, inputs=True, worksheet=True) as change:
            follow_effects(change, [row])
    elif do == "viewpoint":
        effect = chosen(parts_of(member.project, Effect), request.POST.get("effect"))
        if not (viewpoint := ViewpointForm(request.POST)).is_valid():
            raise RefusedError(_("Choose one of the viewpoints."))
        update_part(actor=member, part=effect, **viewpoint.cleaned_data)
    else:
        raise RefusedError(_("Choose what to change."))
    return True


def _ratings(project: Project, row: FailureMode, net: FailureNet | None) -> list[dict[str, Any]]:
    """By factor, those that count for the row: its severity's may be an effect's."""
    source = (net and net.severity.source) or row.pk
    ids = {row.pk, source}
    ratings = disclosed_ratings(project, Rating.objects.filter(mode__in=ids, counts=True))
    agreed = {(each.mode_id, each.factor_id): each for each in AgreedValue.objects.filter(mode__in=ids)}
    lines = []
    for factor in project.factors.all():
        pk = source if factor.key == SEVERITY else row.pk
        given = ratings.get((pk, factor.key), [])
        levels = [each.level for each in given if each.level is not None]
        lines.append(
            {
                "factor": factor,
                "effect": net.worst if net and pk != row.pk else None,
                "agreed": agreed.get((pk, factor.pk)),
                "ratings": given,
                "low": min(levels, default=None),
                "high": max(levels, default=None),
            }
        )
    return lines
