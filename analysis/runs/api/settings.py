"""The methods, and how a project is ranked by them."""

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.generics import GenericAPIView
from rest_framework.request import Request
from rest_framework.response import Response

from analysis.engine.methods.registry import METHODS
from analysis.engine.ranking import clean_parameters
from analysis.engine.trust.consensus import CONSENSUS
from analysis.models import RankingSettings
from analysis.runs.settings import update_settings
from teams.common.api.fields import DictField, ListField
from teams.common.api.request_helpers import body, paged
from teams.projects.api.base import ProjectAPIView
from teams.projects.changes import changing

TAG = "Methods and weights"


class MethodParameterSerializer(serializers.Serializer):
    key = serializers.CharField()
    label = serializers.CharField()  # type: ignore[assignment]
    help = serializers.CharField()
    kind = serializers.ChoiceField(["float", "int", "choice"])
    default = serializers.JSONField(allow_null=True, help_text="The paper's value.")
    minimum = serializers.FloatField(allow_null=True)
    maximum = serializers.FloatField(allow_null=True)
    choices = ListField(child=serializers.CharField())


class MethodSerializer(serializers.Serializer):
    key = serializers.CharField()
    name = serializers.CharField()
    short_name = serializers.CharField()
    source = serializers.CharField()  # type: ignore[assignment]
    good_for = serializers.CharField()
    misleads = serializers.CharField()
    higher_is_riskier = serializers.BooleanField()
    is_class = serializers.BooleanField(help_text="It sorts modes into classes, and gives no full order.")
    uses_factor_weights = serializers.BooleanField()
    parameters = MethodParameterSerializer(many=True)


class RankingSettingsSerializer(serializers.ModelSerializer):
    decide_by = serializers.ChoiceField([CONSENSUS, *METHODS])
    consensus_methods = ListField(
        child=serializers.ChoiceField(list(METHODS)),
        help_text="Empty means the nine methods of release 0.1.0 that give an order.",
    )
    parameters = DictField(
        child=DictField(),
        help_text='By method and key, as in {"dea": {"ratio": 9}}. Null restores the paper\'s value.',
    )

    class Meta:
        model = RankingSettings
        fields = ["decide_by", "consensus_methods", "combine", "parameters"]


class MethodsView(GenericAPIView):
    tag = TAG

    @extend_schema(
        summary="List the ranking methods and their parameters", responses=MethodSerializer(many=True)
    )
    def get(self, request: Request) -> Response:
        return paged(self, list(METHODS.values()), MethodSerializer)


class RankingSettingsView(ProjectAPIView):
    tag = TAG

    @extend_schema(summary="Read the ranking settings", responses=RankingSettingsSerializer)
    def get(self, request: Request, project_id: int) -> Response:
        settings = RankingSettings.of(self.member.project)
        filled = {"parameters": clean_parameters(settings.parameters)}
        return Response(RankingSettingsSerializer(settings).data | filled)

    @extend_schema(
        summary="Change the ranking settings",
        request=RankingSettingsSerializer,
        responses=RankingSettingsSerializer,
    )
    def patch(self, request: Request, project_id: int) -> Response:
        """`parameters` changes only the keys that you send. A new run follows."""
        values = body(request, RankingSettingsSerializer)
        if "consensus_methods" in values:
            values["consensus_methods"] = [key for key in METHODS if key in values["consensus_methods"]]
        with changing(self.member):
            stored = RankingSettings.of(self.member.project).parameters
            given = {key: stored.get(key, {}) | each for key, each in values.pop("parameters", {}).items()}
            update_settings(actor=self.member, parameters=stored | given, **values)
        return self.get(request, project_id)
