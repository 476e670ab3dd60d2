"""The worksheet grid and its changes."""

from dataclasses import asdict
from typing import Any

from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.gzip import gzip_page
from rest_framework import serializers

from teams.common.api.fields import DictField, ListField, id_field, text_field
from teams.common.errors import ConflictError, RefusedError
from teams.common.responses import back, json_body
from teams.fmea import modes as mode_service
from teams.fmea.cells import Edit, edit_cells
from teams.fmea.grid import column_labels, first_screen, grid_rows, whole_sheet
from teams.fmea.grid_duplicate import BRANCHES, duplicate_branch
from teams.fmea.grid_edits import add_rows, edit_shared, find_part
from teams.fmea.grid_paste import paste_rows
from teams.fmea.linking import link_worksheet
from teams.fmea.net import CHAIN_FIELDS
from teams.fmea.structure import update_part
from teams.models import Element, FailureMode, Member
from teams.projects.access import Right, project_view
from teams.projects.changes import changing
from teams.rating.blindness import rates_blind


@project_view(get=Right.READ)
def worksheet(request: HttpRequest, member: Member) -> HttpResponse:
    context = {"labels": column_labels(member.project), "is_blind": rates_blind(member)}
    return render(request, "fmea/worksheet.html", context)


@gzip_page
@project_view(get=Right.READ, post=Right.MANAGE)
def rows(request: HttpRequest, member: Member) -> HttpResponse:
    if request.method == "POST":
        return JsonResponse(_apply(member, json_body(request, GridChangeSerializer)))
    if rates_blind(member):
        return JsonResponse(whole_sheet(member.project, blind=True))
    return JsonResponse((first_screen if "first" in request.GET else whole_sheet)(member.project))


@project_view(post=Right.MANAGE)
def decide_suggestion(request: HttpRequest, member: Member, suggestion_id: int) -> HttpResponse:
    suggestion = get_object_or_404(member.project.suggestions, pk=suggestion_id)
    mode_service.decide_suggestion(actor=member, suggestion=suggestion, accept="accept" in request.POST)
    return back(request)


def _apply(member: Member, order: dict[str, Any]) -> dict[str, Any]:
    project = member.project
    with changing(member):
        previous = project.worksheet_change_number
        named = filter(None, [order["after"], order["cause_of"]])
        found = mode_service.find_modes(project, [*order["modes"], *named])
        chosen, after = [found[pk] for pk in order["modes"]], found.get(order["after"])
        edits, shared = ([Edit(**edit) for edit in order[name]] for name in ("edits", "shared"))
        added: list[FailureMode] = []
        departures, pasted = 0, None
        if order["do"] == "edit":
            edit_cells(actor=member, edits=edits)
            edit_shared(actor=member, edits=shared)
            if order["rows"] and order["pasted"]:
                pasted = paste_rows(actor=member, block=order["rows"], after=after)
                added, departures = [row for row in pasted.rows if row], pasted.departures
            elif new := order["rows"]:
                if cause_of := found.get(order["cause_of"]):
                    cause_of.refresh_from_db()
                added, departures = add_rows(actor=member, rows=new, after=after, cause_of=cause_of)
        elif order["do"] == "insert":
            added = mode_service.add_modes(actor=member, rows=[{}], after=after)
        elif order["do"] == "start":
            if project.modes.active().exists():
                raise ConflictError(_("The worksheet has rows now. Use “Link this worksheet”."))
            link_worksheet(actor=member)
        elif order["do"] == "move-element":
            above = order["after_element"] and find_part(project, Element, order["after_element"])
            update_part(actor=member, part=find_part(project, Element, order["element"]), after=above)
        elif not chosen:
            raise RefusedError(_("Choose a row first."))
        elif order["do"] == "duplicate" and order["branch"]:
            added = duplicate_branch(actor=member, rows=chosen, branch=order["branch"])
        elif order["do"] == "duplicate":
            added = mode_service.duplicate_modes(actor=member, modes=chosen)
        elif order["do"] == "move":
            mode_service.move_modes(actor=member, modes=chosen, after=after)
        else:
            mode_service.archive_modes(actor=member, modes=chosen, archived=order["do"] == "archive")
    touched = {mode.pk for mode in [*added, *chosen]} | {edit.mode for edit in [*edits, *shared]}
    reply: dict[str, Any] = {
        "previous": previous,
        "revision": project.worksheet_change_number,
        "added": [mode.pk for mode in added],
        "departures": departures,
    }
    if pasted:
        reply |= {
            # The reply to a repeated request keeps only numbers, so a line that became no row has 0.
            "added": [row.pk if row else 0 for row in pasted.rows],
            "notices": pasted.notices,
            "effects_url": reverse("effects", args=[project.pk]),
            "shared": [asdict(edit) for edit in pasted.shared],
        }
    is_relinked = project.is_linked and (
        added or pasted or any(edit.column in CHAIN_FIELDS for edit in edits)
    )
    if order["do"] == "edit" and (shared or is_relinked):
        # Such an edit may show in any row.
        sheet = whole_sheet(project)
        return reply | {"rows": [row for row in sheet["rows"] if row["id"] in touched], "sheet": sheet}
    return reply | {"rows": grid_rows(project, project.modes.filter(pk__in=touched))}


class EditSerializer(serializers.Serializer):
    mode = id_field()
    column = serializers.CharField(help_text='A field\'s name, "level:S" or "extra:Header".')
    value = text_field()
    was = text_field(required=False, help_text="The edit is refused if the cell no longer holds this.")


class GridChangeSerializer(serializers.Serializer):
    do = serializers.ChoiceField(
        ["edit", "insert", "duplicate", "move", "archive", "restore", "start", "move-element"]
    )
    edits = ListField(child=EditSerializer(), default=list)
    rows = ListField(child=DictField(child=text_field()), default=list)
    modes = ListField(child=id_field(), default=list)
    after = id_field(allow_null=True, default=None)
    shared = ListField(child=EditSerializer(), default=list, help_text="See `teams.fmea.grid_edits`.")
    cause_of = id_field(
        allow_null=True, default=None, help_text="The new rows share this row's failure mode."
    )
    pasted = serializers.BooleanField(default=False, help_text="See `teams.fmea.grid_paste`.")
    branch = serializers.ChoiceField(BRANCHES, default=None, help_text="What is duplicated with the rows.")
    element = id_field(allow_null=True, default=None)
    after_element = id_field(allow_null=True, default=None)
