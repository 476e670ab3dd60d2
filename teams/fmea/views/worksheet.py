"""The worksheet grid and its changes."""

from typing import Any

from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, render
from django.utils.translation import gettext as _
from django.views.decorators.gzip import gzip_page
from rest_framework import serializers

from teams.common.api.fields import DictField, ListField, id_field, text_field
from teams.common.errors import RefusedError
from teams.common.responses import back, json_body
from teams.fmea import modes as mode_service
from teams.fmea.cells import Edit, edit_cells
from teams.fmea.grid import grid_rows
from teams.models import FailureMode, Member
from teams.projects.access import Right, project_view
from teams.projects.changes import changing
from teams.worksheets.records import ROW_FIELDS


@project_view(get=Right.READ)
def worksheet(request: HttpRequest, member: Member) -> HttpResponse:
    return render(request, "fmea/worksheet.html")


@gzip_page
@project_view(get=Right.READ, post=Right.MANAGE)
def rows(request: HttpRequest, member: Member) -> HttpResponse:
    project = member.project
    if request.method == "POST":
        return JsonResponse(_apply(member, json_body(request, GridChangeSerializer)))
    return JsonResponse(
        {
            "revision": project.worksheet_change_number,
            "fields": [[name, mode_service.field_label(name)] for name in ROW_FIELDS],
            "factors": [factor.as_json() for factor in project.factors.all()],
            "rows": grid_rows(project, project.modes.all()),
        }
    )


@project_view(post=Right.MANAGE)
def decide_suggestion(request: HttpRequest, member: Member, suggestion_id: int) -> HttpResponse:
    suggestion = get_object_or_404(member.project.suggestions, pk=suggestion_id)
    mode_service.decide_suggestion(actor=member, suggestion=suggestion, accept="accept" in request.POST)
    return back(request)


def _apply(member: Member, order: dict[str, Any]) -> dict[str, Any]:
    project = member.project
    with changing(member):
        previous = project.worksheet_change_number
        found = mode_service.find_modes(project, [*order["modes"], *filter(None, [order["after"]])])
        chosen, after = [found[pk] for pk in order["modes"]], found.get(order["after"])
        edits = [Edit(**edit) for edit in order["edits"]]
        added: list[FailureMode] = []
        if order["do"] == "edit":
            if order["rows"]:
                added = mode_service.add_modes(actor=member, rows=order["rows"])
            for mode, row in zip(added, order["rows"], strict=True):
                edits += [
                    Edit(mode.pk, column, value) for column, value in row.items() if column not in ROW_FIELDS
                ]
            edit_cells(actor=member, edits=edits)
        elif order["do"] == "insert":
            added = mode_service.add_modes(actor=member, rows=[{}], after=after)
        elif not chosen:
            raise RefusedError(_("Choose a row first."))
        elif order["do"] == "duplicate":
            added = mode_service.duplicate_modes(actor=member, modes=chosen)
        elif order["do"] == "move":
            mode_service.move_modes(actor=member, modes=chosen, after=after)
        else:
            mode_service.archive_modes(actor=member, modes=chosen, archived=order["do"] == "archive")
    touched = {mode.pk for mode in [*added, *chosen]} | {edit.mode for edit in edits}
    return {
        "previous": previous,
        "revision": project.worksheet_change_number,
        "added": [mode.pk for mode in added],
        "rows": grid_rows(project, project.modes.filter(pk__in=touched)),
    }


class EditSerializer(serializers.Serializer):
    mode = id_field()
    column = serializers.CharField(help_text='A field\'s name, "level:S" or "extra:Header".')
    value = text_field()
    was = text_field(required=False, help_text="The edit is refused if the cell no longer holds this.")


class GridChangeSerializer(serializers.Serializer):
    do = serializers.ChoiceField(["edit", "insert", "duplicate", "move", "archive", "restore"])
    edits = ListField(child=EditSerializer(), default=list)
    rows = ListField(child=DictField(child=text_field()), default=list)
    modes = ListField(child=id_field(), default=list)
    after = id_field(allow_null=True, default=None)
