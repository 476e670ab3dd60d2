"""Exports in the REST API."""

from typing import Any

from django.db.models import QuerySet
from django.http import HttpResponse
from django.urls import reverse
from django.utils.translation import gettext as _
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.mixins import ListModelMixin
from rest_framework.request import Request
from rest_framework.response import Response

from analysis.exports.formats import FORMATS
from analysis.exports.models import Export
from analysis.exports.services import download, exports_of, request_export
from analysis.models import Run
from teams.common.api.fields import id_field
from teams.common.errors import RefusedError
from teams.projects.access import Right
from teams.projects.api.base import ProjectAPIView

MEDIA_TYPES = dict.fromkeys(form.media_type.partition(";")[0] for form in FORMATS.values())


class NewExportSerializer(serializers.Serializer):
    format = serializers.ChoiceField(list(FORMATS))
    revision = id_field(allow_null=True, default=None, help_text="A revision's number.")
    run = id_field(allow_null=True, default=None, help_text="A run's id. With neither, the project as it is.")


class ExportSerializer(serializers.ModelSerializer):
    format = serializers.ChoiceField(list(FORMATS))
    revision = serializers.IntegerField(source="revision.number", allow_null=True)
    warnings = serializers.ListField(child=serializers.CharField())
    download = serializers.SerializerMethodField(help_text="The file's address, once it is done.")

    class Meta:
        model = Export
        fields = [
            *("id", "format", "revision", "run", "status", "progress", "error", "warnings"),
            *("filename", "size", "created_at", "download"),
        ]
        read_only_fields = fields

    def get_download(self, export: Export) -> str | None:
        path = reverse("api-export-file", args=[export.project_id, export.pk])
        return self.context["request"].build_absolute_uri(path) if export.status == "done" else None


class ExportView(ProjectAPIView):
    serializer_class = ExportSerializer
    lookup_url_kwarg = "export_id"
    queryset = Export.objects.none()
    write_right = Right.READ

    def get_queryset(self) -> QuerySet[Export]:
        return exports_of(self.member) if hasattr(self, "member") else Export.objects.none()


class ExportList(ListModelMixin, ExportView):
    @extend_schema(summary="List your exports of the last day", responses=ExportSerializer(many=True))
    def get(self, request: Request, **kwargs: Any) -> Response:
        return self.list(request)

    @extend_schema(
        summary="Make an export",
        description="A small one is done at once (201). A large one is queued (202): poll it until done.",
        request=NewExportSerializer,
        responses={201: ExportSerializer, 202: ExportSerializer},
    )
    def post(self, request: Request, **kwargs: Any) -> Response:
        payload = NewExportSerializer(data=request.data)
        payload.is_valid(raise_exception=True)
        asked, project = payload.validated_data, self.member.project
        export = request_export(
            actor=self.member,
            format=asked["format"],
            revision=_found(project.revisions.all(), "revision", number=asked["revision"]),
            run=_found(project.runs.filter(status=Run.Status.DONE), "run", pk=asked["run"]),
        )
        return Response(self.get_serializer(export).data, status=202 if export.is_pending else 201)


class ExportDetail(ExportView):
    @extend_schema(summary="See an export's progress")
    def get(self, request: Request, **kwargs: Any) -> Response:
        return Response(self.get_serializer(self.get_object()).data)


class ExportFile(ExportView):
    def perform_content_negotiation(self, request: Request, force: bool = False) -> Any:
        # The caller may well accept only the file's own type.
        return super().perform_content_negotiation(request, force=True)

    @extend_schema(
        summary="Download an export", responses={(200, media): OpenApiTypes.BINARY for media in MEDIA_TYPES}
    )
    def get(self, request: Request, **kwargs: Any) -> HttpResponse:
        return download(self.get_object())


def _found(rows: QuerySet[Any], field: str, **key: int | None) -> Any:
    if None in key.values():
        return None
    if row := rows.filter(**key).first():
        return row
    raise RefusedError(_("%s: this project has no such one to export.") % field, field=field)
