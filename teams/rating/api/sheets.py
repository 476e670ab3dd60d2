"""Rating sheets in the REST API."""

from __future__ import annotations

from typing import Any

from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from teams.common.api.fields import FileSerializer, id_field
from teams.common.api.request_helpers import valid
from teams.common.uploads import Upload
from teams.projects.access import Right
from teams.projects.api.base import ProjectAPIView
from teams.rating.rounds import all_rounds
from teams.rating.sheets.reading import upload_rating_sheet
from teams.rating.sheets.writing import XLSX_TYPE
from teams.rating.views.sheets import sheet_download


class RatingSheetSerializer(FileSerializer):
    expert = id_field(required=False, help_text="The id of the member whose answers these are.")
    name = serializers.CharField(required=False, help_text="In place of `expert`: the name of a new one.")


class RatingSheetReceiptSerializer(serializers.Serializer):
    expert = serializers.IntegerField(source="expert.pk")
    saved = serializers.IntegerField()
    kept = serializers.IntegerField(
        help_text="Cells already answered in person, which were left as they were. "
        "An anonymous project does not tell: there they are among `saved`."
    )
    blank = serializers.IntegerField()


class RatingSheetView(ProjectAPIView):
    tag = "Rounds"
    read_right = Right.MANAGE
    parser_classes = [MultiPartParser]
    serializer_class = RatingSheetSerializer

    @extend_schema(responses={(200, XLSX_TYPE): OpenApiTypes.BINARY})
    def get(self, request: Request, project_id: int, round_id: int) -> HttpResponse:
        """A blank XLSX sheet for an open round."""
        return sheet_download(get_object_or_404(all_rounds(self.member.project), pk=round_id))

    @extend_schema(responses=RatingSheetReceiptSerializer)
    def post(self, request: Request, project_id: int, round_id: int) -> Response:
        """Save a filled sheet's answers on an expert's behalf."""
        project = self.member.project
        round, data = (
            get_object_or_404(all_rounds(project), pk=round_id),
            valid(RatingSheetSerializer, request),
        )
        receipt = upload_rating_sheet(
            actor=self.member,
            round=round,
            content=Upload.of(data["file"]).content,
            expert=get_object_or_404(project.members, pk=data["expert"]) if "expert" in data else None,
            name=data.get("name", ""),
        )
        return Response(RatingSheetReceiptSerializer(receipt).data)

    def perform_content_negotiation(self, request: Request, force: bool = False) -> Any:
        return super().perform_content_negotiation(request, force=True)  # A caller may accept only XLSX.
