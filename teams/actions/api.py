"""Actions."""

from typing import Any

from django.db.models import Q, QuerySet
from django.shortcuts import get_object_or_404
from django.utils import timezone
from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.generics import GenericAPIView
from rest_framework.request import Request
from rest_framework.response import Response

from teams.actions import services
from teams.common.api.fields import DictField, id_field
from teams.common.api.request_helpers import body, named_row, paged, query
from teams.common.errors import RefusedError
from teams.models import Action
from teams.projects.access import Right, require, signed_in
from teams.projects.api.base import ProjectAPIView


class ActionSerializer(serializers.ModelSerializer):
    project = serializers.IntegerField(source="mode.project_id", read_only=True)
    mode = id_field(source="mode_id", help_text="Fixed once the action exists.")
    owner = id_field(source="owner_id", allow_null=True, required=False, help_text="A member's id.")
    after = DictField(
        child=serializers.FloatField(),
        required=False,
        help_text="The levels expected, or reached once it is completed, by factor key.",
    )
    is_overdue = serializers.BooleanField(read_only=True)

    class Meta:
        model = Action
        fields = ["id", "project", "mode", "kind", "text", "owner", "owner_name", "due_on", "status"]
        fields += ["evidence", "completed_on", "after", "is_overdue"]


class ActionsQuery(serializers.Serializer):
    mode = id_field(required=False)
    owner = id_field(required=False, help_text="A member's id.")
    status = serializers.ChoiceField(Action.Status.choices, required=False)
    overdue = serializers.BooleanField(required=False)


def _listed(view: GenericAPIView[Any], rows: QuerySet[Action]) -> Response:
    asked = query(view.request, ActionsQuery)
    if "overdue" in asked:
        overdue = Q(due_on__lt=timezone.localdate()) & ~Q(status__in=Action.CLOSED)
        rows = rows.filter(overdue if asked.pop("overdue") else ~overdue)
    return paged(view, rows.filter(**asked).select_related("mode"), ActionSerializer)


class MyActionsView(GenericAPIView):
    tag = "Actions"

    @extend_schema(
        summary="List the actions that you own, in all projects",
        parameters=[ActionsQuery],
        responses=ActionSerializer(many=True),
    )
    def get(self, request: Request) -> Response:
        return _listed(self, services.owned_by(signed_in(request)))


class ActionAPIView(ProjectAPIView):
    def values(self, *, present_owner: int | None = None) -> dict[str, Any]:
        values = body(self.request, ActionSerializer)
        if "owner_id" in values:
            pk = values.pop("owner_id")
            owners = self.member.project.members.filter(Q(removed_at=None) | Q(pk=present_owner))
            values["owner"] = pk and named_row(owners, pk, field="owner")
        return values


class ActionsView(ActionAPIView):
    @extend_schema(
        summary="List the actions", parameters=[ActionsQuery], responses=ActionSerializer(many=True)
    )
    def get(self, request: Request, project_id: int) -> Response:
        return _listed(self, services.project_actions(self.member.project))

    @extend_schema(summary="Add an action", request=ActionSerializer, responses={201: ActionSerializer})
    def post(self, request: Request, project_id: int) -> Response:
        values = self.values()
        mode = named_row(self.member.project.modes.active(), values.pop("mode_id"), field="mode")
        return Response(
            ActionSerializer(services.add_action(actor=self.member, mode=mode, **values)).data, 201
        )


class ActionView(ActionAPIView):
    # An owner of any role may report on their action. The service holds them to that.
    write_right = Right.READ

    @extend_schema(summary="Read an action", responses=ActionSerializer)
    def get(self, request: Request, project_id: int, action_id: int) -> Response:
        return Response(ActionSerializer(self._action(action_id)).data)

    @extend_schema(summary="Edit an action", request=ActionSerializer, responses=ActionSerializer)
    def patch(self, request: Request, project_id: int, action_id: int) -> Response:
        """Its owner may send `status`, `evidence` and `completed_on`. The rest needs a facilitator."""
        action = self._action(action_id)
        values = self.values(present_owner=action.owner_id)
        if values.pop("mode_id", action.mode_id) != action.mode_id:
            raise RefusedError(_("An action stays with its failure mode. Add a new one."), field="mode")
        services.update_action(actor=self.member, action=action, **values)
        return Response(ActionSerializer(action).data)

    @extend_schema(summary="Archive an action", responses={204: None})
    def delete(self, request: Request, project_id: int, action_id: int) -> Response:
        require(self.member, Right.MANAGE)
        services.archive_action(actor=self.member, action=self._action(action_id))
        return Response(status=204)

    def _action(self, action_id: int) -> Action:
        return get_object_or_404(services.project_actions(self.member.project), pk=action_id)
