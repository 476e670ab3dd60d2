"""The worksheet's rows."""

from typing import Any

from django.db.models import Q, QuerySet
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from teams.common.api.fields import DictField, ListField, id_field, text_field
from teams.common.api.request_helpers import body, named_row, paged, query
from teams.common.errors import RefusedError
from teams.common.limits import MAX_MODES, MAX_TEXT
from teams.fmea.api.structure import reference
from teams.fmea.cells import EDITABLE_FIELDS, Edit, edit_cells
from teams.fmea.linking import LinkPlan
from teams.fmea.modes import add_modes, archive_modes, find_modes, move_modes
from teams.fmea.net import Net
from teams.fmea.structure import parts_of, place_rows
from teams.models import Element, Failure, FailureMode, Member
from teams.projects.api.base import ProjectAPIView
from teams.projects.changes import as_text, changing
from teams.rating.agreed_values import AgreedValueInput, agree, shown_agreed_levels
from teams.worksheets.records import ROW_FIELDS


class NewModeSerializer(serializers.ModelSerializer):
    extra = DictField(child=text_field(), required=False, help_text="Further columns, by header.")
    agreed = DictField(
        child=serializers.FloatField(allow_null=True),
        required=False,
        help_text="The team's agreed levels, by factor key. Null withdraws one.",
    )

    failure = reference("failure", help_text="The failure mode that it is a cause of. Null for a flat row.")

    class Meta:
        model = FailureMode
        fields = [*EDITABLE_FIELDS, "extra", "agreed", "failure"]

    def validate_extra(self, extra: dict[str, str]) -> dict[str, str]:
        if not all(header.strip() and len(header) <= MAX_TEXT for header in extra):
            raise serializers.ValidationError(_("A header has from 1 to 32,000 characters."))
        return extra


class ModeSerializer(NewModeSerializer):
    effects = serializers.ListField(
        child=serializers.IntegerField(), read_only=True, help_text="All that reach it, at any height."
    )
    work_element = reference("work_element", help_text="The element in which its cause lies.")
    lower_failure = reference(
        "lower_failure", help_text="The failure mode that its cause is. The severity flows down to that."
    )
    archived = serializers.BooleanField(required=False)
    was = DictField(
        child=text_field(),
        required=False,
        write_only=True,
        help_text='What you last saw, by field name, "level:S" or "extra:Header". '
        "If someone has changed it since, the answer is 409 and nothing is saved.",
    )

    class Meta(NewModeSerializer.Meta):
        fields = [
            "id",
            *NewModeSerializer.Meta.fields,
            "effects",
            "work_element",
            "lower_failure",
            "archived",
            "was",
        ]

    def to_representation(self, mode: Any) -> dict[str, Any]:
        derived = {"extra": dict(mode.extra), "archived": bool(mode.archived_at)}
        return super().to_representation(vars(mode) | derived)


class NewModesSerializer(serializers.Serializer):
    modes = ListField(child=NewModeSerializer(), min_length=1)
    after = id_field(
        allow_null=True, default=None, help_text="The mode to insert after. Null adds at the end."
    )

    def to_internal_value(self, data: Any) -> Any:
        # Before the rows are looked at one by one, so that the refusal is quick.
        if isinstance(data, dict) and isinstance(data.get("modes"), list) and len(data["modes"]) > MAX_MODES:
            raise RefusedError(
                _("A project holds at most %s failure modes.") % f"{MAX_MODES:,}", field="modes"
            )
        return super().to_internal_value(data)


class AddedModesSerializer(serializers.Serializer):
    modes = ListField(child=serializers.IntegerField(), help_text="Their ids, in the order given.")


class MoveSerializer(serializers.Serializer):
    modes = ListField(child=id_field(), min_length=1, max_length=MAX_MODES)
    after = id_field(allow_null=True, help_text="Null moves them to the top.")


class ModesQuery(serializers.Serializer):
    archived = serializers.BooleanField(default=False, help_text="True lists the archived ones instead.")
    code = serializers.CharField(required=False, help_text="The worksheet's own ID, such as FM1.")
    search = serializers.CharField(required=False, max_length=200, help_text="Text in any described field.")


class WorksheetView(ProjectAPIView):
    tag = "Failure modes"

    def modes(self) -> QuerySet[FailureMode]:
        return self.member.project.modes.all()

    def described(self, modes: Any) -> list[Any]:
        """With the effects and agreed levels that ModeSerializer shows."""
        modes, net = list(modes), Net(self.member.project)
        agreed = shown_agreed_levels(net.project, modes)
        for mode in modes:
            mode.agreed, mode.effects = agreed[mode.pk], net.effects_of(mode.failure_id)
        return modes

    def reply(self, mode_id: int, status: int = 200) -> Response:
        return Response(ModeSerializer(self.described([self.mode(mode_id)])[0]).data, status)

    def mode(self, mode_id: int) -> FailureMode:
        return get_object_or_404(self.modes(), pk=mode_id)

    def anchor(self, mode_id: int | None) -> FailureMode | None:
        return named_row(self.member.project.modes.all(), mode_id, field="after") if mode_id else None


class ModesView(WorksheetView):
    @extend_schema(
        summary="List the failure modes, in the worksheet's order",
        parameters=[ModesQuery],
        responses=ModeSerializer(many=True),
    )
    def get(self, request: Request, project_id: int) -> Response:
        asked = query(request, ModesQuery)
        modes = self.modes().filter(archived_at__isnull=not asked.pop("archived"))
        if search := asked.pop("search", ""):
            anywhere = {f"{name}__icontains": search for name in ROW_FIELDS}
            modes = modes.filter(Q(**anywhere, _connector=Q.OR))
        return paged(self, modes.filter(**asked), ModeSerializer, self.described)

    @extend_schema(summary="Add a failure mode", request=NewModeSerializer, responses={201: ModeSerializer})
    def post(self, request: Request, project_id: int) -> Response:
        """Without a `code`, it gets the next free one."""
        [mode] = _add(self.member, [body(request, NewModeSerializer)], None)
        return self.reply(mode.pk, 201)


class BulkModesView(WorksheetView):
    @extend_schema(
        summary="Add many failure modes, all or none",
        request=NewModesSerializer,
        responses={201: AddedModesSerializer},
    )
    def post(self, request: Request, project_id: int) -> Response:
        given = body(request, NewModesSerializer)
        modes = _add(self.member, given["modes"], self.anchor(given["after"]))
        return Response({"modes": [mode.pk for mode in modes]}, 201)


class MoveModesView(WorksheetView):
    @extend_schema(summary="Move failure modes", request=MoveSerializer, responses={204: None})
    def post(self, request: Request, project_id: int) -> Response:
        given = body(request, MoveSerializer)
        found = find_modes(self.member.project, given["modes"])
        modes = [found[pk] for pk in dict.fromkeys(given["modes"])]
        move_modes(actor=self.member, modes=modes, after=self.anchor(given["after"]))
        return Response(status=204)


class ModeView(WorksheetView):
    @extend_schema(summary="Read a failure mode", responses=ModeSerializer)
    def get(self, request: Request, project_id: int, mode_id: int) -> Response:
        return self.reply(mode_id)

    @extend_schema(summary="Edit or restore a failure mode", request=ModeSerializer, responses=ModeSerializer)
    def patch(self, request: Request, project_id: int, mode_id: int) -> Response:
        """`extra` and `agreed` change only the keys that you send. A linked row is linked anew."""
        mode, cells = self.mode(mode_id), body(request, ModeSerializer)
        was, archived = cells.pop("was", {}), cells.pop("archived", bool(mode.archived_at))
        extra, agreed = cells.pop("extra", {}), cells.pop("agreed", {})
        links: dict[str, Any] = {}
        model: Any
        for name, model in (("failure", Failure), ("work_element", Element), ("lower_failure", Failure)):
            if (pk := cells.pop(f"{name}_id", getattr(mode, f"{name}_id"))) != getattr(mode, f"{name}_id"):
                links[name] = pk and named_row(parts_of(mode.project, model), pk, field=name)
        cells |= {f"extra:{header}": text for header, text in extra.items()}
        cells |= {f"level:{key}": as_text(level) for key, level in agreed.items()}
        for column in was.keys() - cells.keys():
            raise RefusedError(_("was: this request does not set “%s”.") % column, field="was")
        with changing(self.member):
            edits = [Edit(mode.pk, column, value, was.get(column)) for column, value in cells.items()]
            edit_cells(actor=self.member, edits=edits)
            if links:
                place_rows(actor=self.member, rows=[self.mode(mode_id)], **links)
            if archived != bool(mode.archived_at):
                archive_modes(actor=self.member, modes=[mode], archived=archived)
        return self.reply(mode_id)

    @extend_schema(summary="Archive a failure mode", responses={204: None})
    def delete(self, request: Request, project_id: int, mode_id: int) -> Response:
        archive_modes(actor=self.member, modes=[self.mode(mode_id)])
        return Response(status=204)


def _add(actor: Member, rows: list[dict[str, Any]], after: FailureMode | None) -> list[FailureMode]:
    with changing(actor):
        modes = add_modes(actor=actor, rows=rows, after=after, link=False)
        if agreed_values := [
            AgreedValueInput(mode.pk, key, level)
            for mode, row in zip(modes, rows, strict=True)
            for key, level in row.get("agreed", {}).items()
        ]:
            agree(actor=actor, agreed_values=agreed_values)
        if actor.project.is_linked:
            LinkPlan(actor.project, modes, adopt=True).apply()
        return modes
