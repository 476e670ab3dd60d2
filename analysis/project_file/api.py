"""Project files in the REST API."""

from typing import Any

from django.http import HttpResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.generics import GenericAPIView
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from analysis.project_file import services
from analysis.project_file.models import ProjectFileJob
from analysis.project_file.writing import write_project_file
from teams.common.api.fields import FileSerializer
from teams.common.api.request_helpers import valid
from teams.common.uploads import Upload
from teams.projects.access import Right, project_founder, signed_in
from teams.projects.api.base import ProjectAPIView

TAG = "Project files"


class RunsSerializer(serializers.Serializer):
    runs = serializers.ChoiceField(["all", "latest"], default="all")


class TransferSerializer(serializers.ModelSerializer):
    class Meta:
        model = ProjectFileJob
        fields = ["id", "project", "filename", "status", "progress", "error"]
        read_only_fields = fields


class ProjectFileView(ProjectAPIView):
    tag = TAG
    read_right = Right.MANAGE

    @extend_schema(
        operation_id="project_files_download",
        parameters=[RunsSerializer],
        responses={
            (200, "application/json"): OpenApiTypes.OBJECT,
            (200, "application/gzip"): OpenApiTypes.BINARY,
        },
    )
    def get(self, request: Request, project_id: int) -> HttpResponse:
        """The whole project as JSON, gzipped if it is over 20 MB."""
        query = RunsSerializer(data=request.query_params)
        query.is_valid(raise_exception=True)
        return services.download(
            write_project_file(project_id, all_runs=query.validated_data["runs"] == "all")[0]
        )

    def perform_content_negotiation(self, request: Request, force: bool = False) -> Any:
        return super().perform_content_negotiation(request, force=True)  # A caller may accept only gzip.


class ProjectFileImportView(GenericAPIView):
    tag = TAG
    parser_classes = [MultiPartParser]

    @extend_schema(request=FileSerializer, responses={201: TransferSerializer, 202: TransferSerializer})
    def post(self, request: Request) -> Response:
        """Make a new project from a project file. After a 202, follow the transfer until it has a project."""
        user = project_founder(request.user)
        job = services.start_reading(user=user, upload=Upload.of(valid(FileSerializer, request)["file"]))
        return Response(TransferSerializer(job).data, status=202 if job.is_pending else 201)


class TransferView(GenericAPIView):
    tag = TAG

    @extend_schema(responses=TransferSerializer)
    def get(self, request: Request, transfer_id: int) -> Response:
        """How far the import of a project file has got."""
        return Response(TransferSerializer(services.find_job(signed_in(request), transfer_id)[0]).data)
