"""Members and invitations."""

from typing import Any

from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from teams.accounts.authentication import is_read_only
from teams.common.api.fields import id_field
from teams.common.api.request_helpers import body, named_row, paged
from teams.models import Invitation, Member, Role
from teams.projects import invitations, members
from teams.projects.access import Right
from teams.projects.api.base import ProjectAPIView
from teams.projects.changes import changing
from teams.projects.views.team import join_address


class NewMemberSerializer(serializers.ModelSerializer):
    class Meta:
        model = Member
        fields = ["name", "role"]


class MemberSerializer(serializers.ModelSerializer):
    rates = serializers.BooleanField(required=False, help_text="A facilitator's choice. Experts always do.")
    removed = serializers.BooleanField(required=False)
    has_joined = serializers.BooleanField(
        read_only=True, help_text="False until someone has used a personal link to it."
    )

    class Meta:
        model = Member
        fields = ["id", "name", "role", "rates", "removed", "has_joined"]

    def to_representation(self, member: Any) -> dict[str, Any]:
        derived = {"removed": bool(member.removed_at), "has_joined": bool(member.user_id)}
        return super().to_representation(vars(member) | derived)


class NewInvitationSerializer(serializers.Serializer):
    role = serializers.ChoiceField(Role.choices, default=Role.EXPERT.value)
    days = serializers.IntegerField(min_value=1, max_value=365, default=7)
    member = id_field(
        allow_null=True,
        default=None,
        help_text="Makes a personal link: it works once, and hands over this membership.",
    )


class InvitationSerializer(serializers.ModelSerializer):
    member = serializers.IntegerField(source="member_id", allow_null=True)
    url = serializers.SerializerMethodField(
        help_text="Null for a read-only token, since joining is a change."
    )

    class Meta:
        model = Invitation
        fields = ["id", "role", "member", "url", "created_at", "expires_at"]

    def get_url(self, invitation: Invitation) -> str | None:
        request = self.context["request"]
        return None if is_read_only(request) else join_address(request, invitation) or None


class TeamView(ProjectAPIView):
    tag = "Team"


class MembersView(TeamView):
    @extend_schema(summary="List the members", responses=MemberSerializer(many=True))
    def get(self, request: Request, project_id: int) -> Response:
        return paged(self, self.member.project.members.all(), MemberSerializer)

    @extend_schema(summary="Add a member", request=NewMemberSerializer, responses={201: MemberSerializer})
    def post(self, request: Request, project_id: int) -> Response:
        """Nobody holds it until they open a personal invitation to it."""
        member = members.add_member(actor=self.member, **body(request, NewMemberSerializer))
        return Response(MemberSerializer(member).data, 201)


class MemberView(TeamView):
    @extend_schema(summary="Read a member", responses=MemberSerializer)
    def get(self, request: Request, project_id: int, member_id: int) -> Response:
        return Response(MemberSerializer(self._member(member_id)).data)

    @extend_schema(summary="Edit or restore a member", request=MemberSerializer, responses=MemberSerializer)
    def patch(self, request: Request, project_id: int, member_id: int) -> Response:
        member, values = self._member(member_id), body(request, MemberSerializer)
        removed = values.pop("removed", bool(member.removed_at))
        with changing(self.member):
            members.update_member(actor=self.member, member=member, **values)
            if removed != bool(member.removed_at):
                (members.remove_member if removed else members.restore_member)(
                    actor=self.member, member=member
                )
        return Response(MemberSerializer(member).data)

    @extend_schema(summary="Remove a member, keeping their ratings", responses={204: None})
    def delete(self, request: Request, project_id: int, member_id: int) -> Response:
        if not (member := self._member(member_id)).removed_at:
            members.remove_member(actor=self.member, member=member)
        return Response(status=204)

    def _member(self, member_id: int) -> Member:
        return get_object_or_404(self.member.project.members, pk=member_id)


class LeaveView(TeamView):
    write_right = Right.READ

    @extend_schema(summary="Leave the project, keeping your ratings", request=None, responses={204: None})
    def post(self, request: Request, project_id: int) -> Response:
        """The last facilitator must appoint another first."""
        members.leave_project(actor=self.member)
        return Response(status=204)


class InvitationsView(TeamView):
    read_right = Right.MANAGE

    @extend_schema(summary="List the invitations that still work", responses=InvitationSerializer(many=True))
    def get(self, request: Request, project_id: int) -> Response:
        return paged(self, self.member.project.invitations.usable(), InvitationSerializer)

    @extend_schema(
        summary="Make a link to join with",
        request=NewInvitationSerializer,
        responses={201: InvitationSerializer},
    )
    def post(self, request: Request, project_id: int) -> Response:
        given = body(request, NewInvitationSerializer)
        if member_id := given.pop("member"):
            given["member"] = named_row(self.member.project.members.active(), member_id, field="member")
        invitation = invitations.invite(actor=self.member, **given)
        return Response(InvitationSerializer(invitation, context={"request": request}).data, 201)


class InvitationView(TeamView):
    @extend_schema(summary="Revoke an invitation", responses={204: None})
    def delete(self, request: Request, project_id: int, invitation_id: int) -> Response:
        invitation = get_object_or_404(self.member.project.invitations, pk=invitation_id)
        if not invitation.revoked_at:
            invitations.revoke(actor=self.member, invitation=invitation)
        return Response(status=204)
