"""Numbered revisions in the REST API."""

from typing import Any

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.mixins import ListModelMixin
from rest_framework.request import Request
from rest_framework.response import Response

from analysis.exports.from_project import current_document
from analysis.revisions.differences import changed_frame, changed_modes
from analysis.revisions.models import Revision
from analysis.revisions.services import LONGEST_NOTE, issue_revision, revision_document
from analysis.revisions.structure_changes import changed_structure
from teams.common.api.fields import id_field
from teams.projects.api.base import ProjectAPIView


class RevisionSerializer(serializers.ModelSerializer):
    note = serializers.CharField(max_length=LONGEST_NOTE, help_text="Why it is issued.")

    class Meta:
        model = Revision
        fields = ["number", "note", "issued_by", "issued_at", "mode_count"]
        read_only_fields = ["number", "issued_by", "issued_at", "mode_count"]


class RevisionDetailSerializer(RevisionSerializer):
    results = serializers.SerializerMethodField(help_text="The ranking, as `fmeaweb rank` gives it.")

    class Meta(RevisionSerializer.Meta):
        fields = [*RevisionSerializer.Meta.fields, "results"]

    def get_results(self, revision: Revision) -> dict[str, Any]:
        return revision_document(revision).ranking.as_json()


class RevisionEditSerializer(serializers.Serializer):
    subject = serializers.CharField()
    before = serializers.CharField(allow_blank=True)
    after = serializers.CharField(allow_blank=True)


class RevisionSideSerializer(serializers.Serializer):
    rank = serializers.IntegerField()
    team = serializers.DictField(child=serializers.FloatField())
    priority = serializers.CharField(allow_blank=True)


class ModeChangeSerializer(serializers.Serializer):
    id = serializers.IntegerField(source="mode.id")
    code = serializers.CharField(source="mode.code")
    name = serializers.CharField(source="mode.name", allow_blank=True)
    kind = serializers.ChoiceField(["added", "removed", "changed", "moved"])
    before = RevisionSideSerializer(allow_null=True)
    after = RevisionSideSerializer(allow_null=True)
    edits = RevisionEditSerializer(many=True)


class RevisionChangesSerializer(serializers.Serializer):
    project = RevisionEditSerializer(many=True, help_text="The header, team, scales and settings.")
    structure = RevisionEditSerializer(many=True, help_text="Elements, functions, failure modes and effects.")
    modes = ModeChangeSerializer(many=True, help_text="Only those that differ.")


class LaterRevisionSerializer(serializers.Serializer):
    to = id_field(required=False, help_text="Another revision's number. Without it, the project as it is.")


class RevisionView(ProjectAPIView):
    serializer_class = RevisionSerializer
    lookup_field = "number"
    queryset = Revision.objects.none()

    def get_queryset(self) -> QuerySet[Revision]:
        return self.member.project.revisions.all() if hasattr(self, "member") else Revision.objects.none()


class RevisionList(ListModelMixin, RevisionView):
    @extend_schema(summary="List the revisions", responses=RevisionSerializer(many=True))
    def get(self, request: Request, **kwargs: Any) -> Response:
        return self.list(request)

    @extend_schema(summary="Issue a revision", responses={201: RevisionSerializer})
    def post(self, request: Request, **kwargs: Any) -> Response:
        payload = self.get_serializer(data=request.data)
        payload.is_valid(raise_exception=True)
        revision = issue_revision(actor=self.member, note=payload.validated_data["note"])
        return Response(self.get_serializer(revision).data, status=201)


class RevisionDetail(RevisionView):
    @extend_schema(summary="Read a revision", responses=RevisionDetailSerializer)
    def get(self, request: Request, **kwargs: Any) -> Response:
        return Response(RevisionDetailSerializer(self.get_object()).data)


class RevisionChanges(RevisionView):
    @extend_schema(
        summary="See what changed since a revision",
        parameters=[LaterRevisionSerializer],
        responses=RevisionChangesSerializer,
    )
    def get(self, request: Request, **kwargs: Any) -> Response:
        query = LaterRevisionSerializer(data=request.query_params)
        query.is_valid(raise_exception=True)
        before = revision_document(self.get_object())
        if number := query.validated_data.get("to"):
            after = revision_document(get_object_or_404(self.get_queryset(), number=number))
        else:
            after = current_document(self.member.project_id, with_ratings=False)
        changes = {
            "project": changed_frame(before, after),
            "structure": changed_structure(before, after),
            "modes": changed_modes(before, after),
        }
        return Response(RevisionChangesSerializer(changes).data)
