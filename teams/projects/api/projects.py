"""Projects, their history, and the caller's own account."""

from typing import Any

from django.db import transaction
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.generics import GenericAPIView
from rest_framework.request import Request
from rest_framework.response import Response

from teams.common.api.fields import ListField, id_field, text_field
from teams.common.api.request_helpers import body, paged, query
from teams.common.limits import MAX_LEVELS, MAX_TEXT, MIN_LEVELS
from teams.erasing.projects import erase_project
from teams.fmea.default_scales import FACTOR_NAMES
from teams.models import Event, Member, Project, Role, User
from teams.projects.access import project_founder, signed_in
from teams.projects.api.base import ProjectAPIView
from teams.projects.services import archive_project, create_project, update_project
from teams.rating.addressing import Addresses

HEADER_FIELDS = ["name", "number", "kind", "scope", "started_on", "due_on", "header", "credit"]


class MeSerializer(serializers.ModelSerializer):
    class Meta:
        model = User
        fields = ["name", "username", "is_guest", "can_create_projects"]


class ProjectSerializer(serializers.ModelSerializer):
    header = ListField(
        child=ListField(child=text_field(max_length=MAX_TEXT), min_length=2, max_length=2),
        max_length=100,
        required=False,
        help_text="Further lines of the title block, as [label, text] pairs.",
    )
    tolerance = serializers.IntegerField(
        min_value=0,
        max_value=MAX_LEVELS,
        required=False,
        help_text="A cell is disputed when its ratings lie more than this many levels apart.",
    )
    archived = serializers.BooleanField(required=False)
    revision = serializers.IntegerField(source="change_number", read_only=True)
    role = serializers.ChoiceField(Role.choices, read_only=True, help_text="Yours.")
    member = serializers.IntegerField(read_only=True, help_text="Your id as a member.")

    class Meta:
        model = Project
        fields = ["id", *HEADER_FIELDS, "anonymous", "tolerance", "archived"]
        fields += ["created_at", "revision", "role", "member"]
        read_only_fields = ["created_at"]

    def to_representation(self, member: Any) -> dict[str, Any]:
        own = {"archived": bool(member.project.archived_at), "role": member.role, "member": member.pk}
        return super().to_representation(vars(member.project) | own)


class NewProjectSerializer(ProjectSerializer):
    archived = revision = None  # type: ignore[assignment]
    factors = serializers.MultipleChoiceField(
        choices=list(FACTOR_NAMES), allow_empty=False, required=False, help_text="All three, unless told."
    )
    levels = serializers.IntegerField(min_value=MIN_LEVELS, max_value=MAX_LEVELS, default=10)

    class Meta(ProjectSerializer.Meta):
        fields = [*HEADER_FIELDS, "anonymous", "tolerance", "factors", "levels"]


class EraseSerializer(serializers.Serializer):
    name = serializers.CharField(help_text="The project's name, as a confirmation.")


class EventSerializer(serializers.ModelSerializer):
    by = serializers.CharField(
        source="actor.name", allow_null=True, help_text="The member's name. Null for an administrator."
    )
    member = serializers.IntegerField(source="actor_id", allow_null=True)
    mode = serializers.IntegerField(source="address.mode", allow_null=True)
    effect = serializers.IntegerField(source="address.effect", allow_null=True)

    class Meta:
        model = Event
        fields = ["id", "at", "by", "member", "verb", "mode", "effect", "subject", "before", "after", "note"]


class HistoryQuery(serializers.Serializer):
    mode = id_field(required=False)
    subject = serializers.CharField(required=False, help_text="A field's name, or a factor's key.")


class MeView(GenericAPIView):
    tag = "Projects"

    @extend_schema(summary="Who the caller is", responses=MeSerializer)
    def get(self, request: Request) -> Response:
        return Response(MeSerializer(signed_in(request)).data)


class ProjectsView(GenericAPIView):
    @extend_schema(summary="List your projects", responses=ProjectSerializer(many=True))
    def get(self, request: Request) -> Response:
        members = Member.objects.active().filter(user=signed_in(request)).select_related("project")
        return paged(self, members.order_by("project_id"), ProjectSerializer)

    @extend_schema(
        summary="Start a project, as its facilitator",
        request=NewProjectSerializer,
        responses={201: ProjectSerializer},
    )
    def post(self, request: Request) -> Response:
        user, header = project_founder(request.user), body(request, NewProjectSerializer)
        keys, levels = header.pop("factors", FACTOR_NAMES), header.pop("levels")
        factors = {key: levels for key in FACTOR_NAMES if key in keys}
        return Response(ProjectSerializer(create_project(user=user, factors=factors, **header)).data, 201)


class ProjectView(ProjectAPIView):
    @extend_schema(summary="Read a project", responses=ProjectSerializer)
    def get(self, request: Request, project_id: int) -> Response:
        """`revision` moves with every change that others can see, so it is the cheap thing to poll."""
        return Response(ProjectSerializer(self.member).data)

    @extend_schema(
        summary="Edit or restore a project", request=ProjectSerializer, responses=ProjectSerializer
    )
    def patch(self, request: Request, project_id: int) -> Response:
        actor, header = self.member, body(request, ProjectSerializer)
        was_archived = bool(actor.project.archived_at)
        archived = header.pop("archived", was_archived)
        with transaction.atomic():
            if was_archived and not archived:
                archive_project(actor=actor, archived=False)
            if header:
                update_project(actor=actor, **header)
            if archived and not was_archived:
                archive_project(actor=actor)
        return Response(ProjectSerializer(actor).data)

    @extend_schema(summary="Archive a project", responses={204: None})
    def delete(self, request: Request, project_id: int) -> Response:
        if not self.member.project.archived_at:
            archive_project(actor=self.member)
        return Response(status=204)


class EraseView(ProjectAPIView):
    tag = "Projects"

    @extend_schema(summary="Erase an archived project", request=EraseSerializer, responses={204: None})
    def post(self, request: Request, project_id: int) -> Response:
        """It cannot be undone. A project that is not archived gets 409."""
        erase_project(actor=self.member, **body(request, EraseSerializer))
        return Response(status=204)


class HistoryView(ProjectAPIView):
    tag = "Projects"

    @extend_schema(
        summary="Who changed what, newest first",
        parameters=[HistoryQuery],
        responses=EventSerializer(many=True),
    )
    def get(self, request: Request, project_id: int) -> Response:
        events = self.member.project.events.filter(**query(request, HistoryQuery))
        addresses = Addresses(self.member.project)

        def addressed(page: list[Any]) -> list[Any]:
            for event in page:
                event.address = addresses.public(event.mode_id)
            return page

        return paged(self, events.select_related("actor"), EventSerializer, addressed)
