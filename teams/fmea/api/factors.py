"""Factors and their scales."""

from django.db import transaction
from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from teams.common.api.fields import ListField, text_field
from teams.common.api.request_helpers import body, paged
from teams.common.limits import MAX_LEVELS, MIN_LEVELS
from teams.fmea.factors import add_factor, remove_factor, update_factor
from teams.models import Factor
from teams.projects.api.base import ProjectAPIView


class LevelSerializer(serializers.Serializer):
    term = serializers.CharField()
    criterion = text_field(required=False)


def scale_field(*, required: bool) -> ListField:
    return ListField(
        child=LevelSerializer(),
        min_length=MIN_LEVELS,
        max_length=MAX_LEVELS,
        required=required,
        help_text="From level 1, the least risky. Its length is fixed once the factor has ratings.",
    )


class FactorSerializer(serializers.ModelSerializer):
    levels = serializers.IntegerField(read_only=True)
    scale = scale_field(required=True)

    class Meta:
        model = Factor
        fields = ["id", "key", "name", "levels", "scale"]
        read_only_fields = ["key"]


class NewFactorSerializer(serializers.Serializer):
    name = serializers.CharField(max_length=200, help_text="Such as Cost. The key is made from it.")
    levels = serializers.IntegerField(min_value=MIN_LEVELS, max_value=MAX_LEVELS, default=10)
    scale = scale_field(required=False)


class FactorsView(ProjectAPIView):
    @extend_schema(summary="List the factors", responses=FactorSerializer(many=True))
    def get(self, request: Request, project_id: int) -> Response:
        return paged(self, self.member.project.factors.all(), FactorSerializer)

    @extend_schema(summary="Add a factor", request=NewFactorSerializer, responses={201: FactorSerializer})
    def post(self, request: Request, project_id: int) -> Response:
        """Without a `scale`, it gets general terms for `levels` levels."""
        given = body(request, NewFactorSerializer)
        scale = given.get("scale", ())
        with transaction.atomic():
            factor = add_factor(actor=self.member, name=given["name"], levels=len(scale) or given["levels"])
            if scale:
                update_factor(actor=self.member, factor=factor, name=factor.name, scale=scale)
        return Response(FactorSerializer(factor).data, 201)


class FactorView(ProjectAPIView):
    @extend_schema(summary="Read a factor", responses=FactorSerializer)
    def get(self, request: Request, project_id: int, factor_id: int) -> Response:
        return Response(FactorSerializer(self._factor(factor_id)).data)

    @extend_schema(
        summary="Rename a factor or reword its scale", request=FactorSerializer, responses=FactorSerializer
    )
    def patch(self, request: Request, project_id: int, factor_id: int) -> Response:
        factor = self._factor(factor_id)
        values = {"name": factor.name, "scale": factor.scale} | body(request, FactorSerializer)
        update_factor(actor=self.member, factor=factor, **values)
        return Response(FactorSerializer(factor).data)

    @extend_schema(summary="Remove a factor that has no ratings", responses={204: None})
    def delete(self, request: Request, project_id: int, factor_id: int) -> Response:
        remove_factor(actor=self.member, factor=self._factor(factor_id))
        return Response(status=204)

    def _factor(self, factor_id: int) -> Factor:
        return get_object_or_404(self.member.project.factors, pk=factor_id)
