"""Failure modes that experts think are missing."""

from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from teams.common.api.request_helpers import body, paged, query
from teams.fmea.modes import SUGGESTED_FIELDS, decide_suggestion, suggest_mode
from teams.models import Suggestion
from teams.projects.access import Right
from teams.projects.api.base import ProjectAPIView


class SuggestionSerializer(serializers.ModelSerializer):
    member = serializers.SerializerMethodField(help_text="Null in an anonymous project.")

    class Meta:
        model = Suggestion
        fields = ["id", *SUGGESTED_FIELDS, "member", "status", "created_at"]
        read_only_fields = ["status", "created_at"]

    def get_member(self, suggestion: Suggestion) -> int | None:
        return None if suggestion.project.anonymous else suggestion.member_id


class VerdictSerializer(serializers.Serializer):
    accept = serializers.BooleanField(help_text="True adds it to the worksheet.")


class SuggestionsQuery(serializers.Serializer):
    status = serializers.ChoiceField(Suggestion.Status.choices, required=False)


class SuggestionsView(ProjectAPIView):
    tag = "Failure modes"
    write_right = Right.RATE

    @extend_schema(
        summary="List the suggestions",
        parameters=[SuggestionsQuery],
        responses=SuggestionSerializer(many=True),
    )
    def get(self, request: Request, project_id: int) -> Response:
        """A facilitator sees them all, and anyone else their own."""
        rows = self.member.project.suggestions.filter(**query(request, SuggestionsQuery))
        shown = rows if self.member.is_facilitator else rows.filter(member=self.member)
        return paged(self, shown, SuggestionSerializer)

    @extend_schema(
        summary="Suggest a failure mode", request=SuggestionSerializer, responses={201: SuggestionSerializer}
    )
    def post(self, request: Request, project_id: int) -> Response:
        suggestion = suggest_mode(actor=self.member, **body(request, SuggestionSerializer))
        return Response(SuggestionSerializer(suggestion).data, 201)


class VerdictView(ProjectAPIView):
    tag = "Failure modes"

    @extend_schema(
        summary="Accept or decline a suggestion", request=VerdictSerializer, responses=SuggestionSerializer
    )
    def post(self, request: Request, project_id: int, suggestion_id: int) -> Response:
        suggestion = get_object_or_404(self.member.project.suggestions, pk=suggestion_id)
        decide_suggestion(actor=self.member, suggestion=suggestion, **body(request, VerdictSerializer))
        suggestion.refresh_from_db()
        return Response(SuggestionSerializer(suggestion).data)
