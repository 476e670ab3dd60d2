"""Imports and rating sheets in the REST API."""

from __future__ import annotations

import json
from typing import Any

from django.db.models import QuerySet
from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import serializers
from rest_framework.generics import GenericAPIView
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from teams.common.api.fields import FileSerializer
from teams.common.api.request_helpers import valid
from teams.common.errors import ConflictError, RefusedError
from teams.common.uploads import Upload
from teams.importing import uploads
from teams.importing.models import Import
from teams.models import Project
from teams.projects.access import Right, project_founder, signed_in
from teams.projects.api.base import ProjectAPIView

STATES = ["reading", "ready", "blocked", "importing", "imported", "undoing", "undone"]
_INTERNAL = ("digest", "fingerprint", "asked_sheet")


class WorksheetUploadSerializer(FileSerializer):
    options = serializers.CharField(
        required=False, help_text="The import's options, as the text of a JSON object."
    )


class ImportOptionsSerializer(serializers.Serializer):
    options = serializers.DictField(help_text="All the options. They replace the earlier ones.")


class ImportSerializer(serializers.ModelSerializer):
    state = serializers.ChoiceField(STATES, read_only=True)
    uploaded_by = serializers.CharField(source="user", read_only=True)

    class Meta:
        model = Import
        fields = [
            *("id", "project", "filename", "uploaded_by", "state", "progress", "error"),
            *("created_at", "applied_at", "undone_at"),
        ]
        read_only_fields = fields


class ImportDetailSerializer(ImportSerializer):
    options = serializers.DictField(read_only=True)
    preview = serializers.SerializerMethodField()

    class Meta(ImportSerializer.Meta):
        fields = [*ImportSerializer.Meta.fields, "options", "preview"]

    @extend_schema_field(serializers.DictField(allow_null=True))
    def get_preview(self, job: Import) -> dict[str, Any] | None:
        return job.preview and {key: value for key, value in job.preview.items() if key not in _INTERNAL}


def _upload(request: Request, project: Project | None) -> Response:
    data = valid(WorksheetUploadSerializer, request)
    try:
        options = json.loads(data.get("options", "{}"))
    except (ValueError, RecursionError):
        raise RefusedError(_("The import options are not valid JSON."), field="options") from None
    job = uploads.start_import(
        user=signed_in(request), project=project, upload=Upload.of(data["file"]), options=options
    )
    return Response(ImportDetailSerializer(job).data, status=201)


def _outcome(job: Import) -> Response:
    if job.status == Import.Status.FAILED:
        raise (RefusedError if job.step == Import.Step.READ else ConflictError)(job.error)
    return Response(ImportDetailSerializer(job).data, status=202 if job.is_pending else 200)


_UPLOAD = {"request": WorksheetUploadSerializer, "responses": {201: ImportDetailSerializer}}
_OUTCOME = {200: ImportDetailSerializer, 202: ImportDetailSerializer}


class ProjectImportsView(ProjectAPIView):
    tag = "Imports"
    read_right = Right.MANAGE
    parser_classes = [MultiPartParser]
    serializer_class = ImportSerializer
    queryset = Import.objects.none()

    @extend_schema(operation_id="imports_list", responses=ImportSerializer(many=True))
    def get(self, request: Request, project_id: int) -> Response:
        """The project's imports, newest first."""
        page = self.paginate_queryset(uploads.imports_of(self.member))
        return self.get_paginated_response(ImportSerializer(page, many=True).data)

    @extend_schema(operation_id="imports_upload", **_UPLOAD)  # type: ignore[arg-type]
    def post(self, request: Request, project_id: int) -> Response:
        """Upload a worksheet and get its preview. Nothing changes until the import is applied."""
        return _upload(request, self.member.project)


class OwnImportView(GenericAPIView):
    """An import may have no project yet, so its address has none. `find_import` applies the access rule."""

    tag = "Imports"
    serializer_class = ImportDetailSerializer

    def get_queryset(self) -> QuerySet[Import]:
        return Import.objects.none()

    def job(self) -> Import:
        return uploads.find_import(signed_in(self.request), self.kwargs["import_id"])[0]


class NewProjectImportView(OwnImportView):
    parser_classes = [MultiPartParser]

    @extend_schema(operation_id="imports_upload_as_project", **_UPLOAD)  # type: ignore[arg-type]
    def post(self, request: Request) -> Response:
        """Upload a worksheet for a new project, which is created when the import is applied."""
        project_founder(request.user)
        return _upload(request, None)


class ImportView(OwnImportView):
    def get(self, request: Request, import_id: int) -> Response:
        """An import's state, progress and preview."""
        return Response(ImportDetailSerializer(self.job()).data)

    @extend_schema(request=ImportOptionsSerializer, responses=_OUTCOME)
    def put(self, request: Request, import_id: int) -> Response:
        """Read the file again with other options."""
        job = self.job()
        uploads.correct(job, valid(ImportOptionsSerializer, request)["options"])
        return _outcome(job)

    def delete(self, request: Request, import_id: int) -> Response:
        """Discard a file that has not been imported."""
        uploads.discard(self.job())
        return Response(status=204)


class ApplyImportView(OwnImportView):
    @extend_schema(request=None, responses=_OUTCOME)
    def post(self, request: Request, import_id: int) -> Response:
        """Import what the preview shows, all or nothing."""
        uploads.apply(job := self.job())
        return _outcome(job)


class UndoImportView(OwnImportView):
    @extend_schema(request=None, responses=_OUTCOME)
    def post(self, request: Request, import_id: int) -> Response:
        """Take an import back. The answer is 409 if later work builds on it."""
        uploads.undo(job := self.job(), user=signed_in(request))
        return _outcome(job)
