"""The weights of factors and experts, and a rater's own view of the factors."""

from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from analysis.engine.weights.ahp import CONSISTENCY_LIMIT
from analysis.engine.weights.experts import EDUCATION, TITLES, expert_points
from analysis.models import RankingSettings
from analysis.runs.api.settings import TAG
from analysis.runs.settings import update_settings
from analysis.runs.weights import ExpertSource, FactorSource, expert_weights, factor_weights, weighed_experts
from teams.common.api.fields import DictField, ListField, id_field
from teams.common.api.request_helpers import body, named_row
from teams.common.limits import MAX_EXPERTS
from teams.fmea.factors import find_factor, set_factor_weights
from teams.models import Member
from teams.projects.access import Right
from teams.projects.api.base import ProjectAPIView
from teams.projects.changes import changing
from teams.projects.members import set_expert_weight, set_opinions

PROBLEM = "Why it cannot be used yet, in which case equal weights stand in."


class ProfileSerializer(serializers.Serializer):
    title = serializers.ChoiceField(list(TITLES))
    years = serializers.IntegerField(min_value=0, max_value=100, help_text="Of experience.")
    education = serializers.ChoiceField(list(EDUCATION))
    age = serializers.IntegerField(min_value=0, max_value=120, required=False)


class FactorSharesSerializer(serializers.Serializer):
    shares = DictField(child=serializers.FloatField(), help_text="By factor key. They sum to 1.")
    problem = serializers.CharField(allow_blank=True, help_text=PROBLEM)
    answers = serializers.IntegerField(help_text="How many raters' views went into it.")
    consistency_ratio = serializers.FloatField(allow_null=True)


class ExpertShareSerializer(serializers.Serializer):
    member = serializers.IntegerField()
    name = serializers.CharField()
    share = serializers.FloatField()
    weight = serializers.FloatField(required=False, help_text="This and what follows are for facilitators.")
    profile = ProfileSerializer(required=False)
    points = serializers.IntegerField(required=False)


class WeightsSerializer(serializers.Serializer):
    factor_source = serializers.ChoiceField(FactorSource.choices)
    factors = DictField(child=FactorSharesSerializer(), help_text="What each source gives.")
    expert_source = serializers.ChoiceField(ExpertSource.choices)
    expert_problem = serializers.CharField(allow_blank=True, help_text=PROBLEM)
    experts = ExpertShareSerializer(many=True)


class StandingSerializer(serializers.Serializer):
    member = id_field()
    weight = serializers.FloatField(min_value=0, required=False)
    profile = ProfileSerializer(required=False, allow_null=True, help_text="A line of the points table.")


class WeightChoicesSerializer(serializers.Serializer):
    factor_source = serializers.ChoiceField(FactorSource.choices, required=False)
    factors = DictField(
        child=serializers.FloatField(min_value=0), required=False, help_text="Typed weights, by factor key."
    )
    expert_source = serializers.ChoiceField(ExpertSource.choices, required=False)
    experts = ListField(child=StandingSerializer(), max_length=MAX_EXPERTS, required=False)


class OpinionsSerializer(serializers.Serializer):
    importance = DictField(
        child=serializers.IntegerField(), required=False, help_text="From 1 to 10, by factor key."
    )
    comparisons = DictField(
        child=serializers.IntegerField(),
        required=False,
        help_text='{"S:O": 3}: how much more the first matters, from 1 to 9; negative where the second does.',
    )
    consistency_ratio = serializers.FloatField(
        read_only=True, allow_null=True, help_text=f"Above {CONSISTENCY_LIMIT}, they contradict each other."
    )


class WeightsView(ProjectAPIView):
    tag = TAG

    @extend_schema(summary="Read the weights from every source", responses=WeightsSerializer)
    def get(self, request: Request, project_id: int) -> Response:
        project = self.member.project
        settings, experts = RankingSettings.of(project), weighed_experts(project)
        factors, members = list(project.factors.all()), list(project.members.all())
        sources = {}
        for source in FactorSource.values:
            found = factor_weights(source, factors, members=members, expert_source=settings.expert_source)
            shares = {factor.key: share for factor, share in zip(factors, found.shares, strict=True)}
            sources[source] = vars(found) | {"shares": shares, "problem": found.problem}
        by_expert = expert_weights(settings.expert_source, experts)
        weights = {
            "factor_source": settings.factor_source,
            "factors": sources,
            "expert_source": settings.expert_source,
            "expert_problem": by_expert.problem,
            "experts": [self._line(*pair) for pair in zip(experts, by_expert.shares, strict=True)],
        }
        return Response(WeightsSerializer(weights).data)

    @extend_schema(
        summary="Type weights, or choose their source",
        request=WeightChoicesSerializer,
        responses=WeightsSerializer,
    )
    def post(self, request: Request, project_id: int) -> Response:
        """What you leave out stays as it is. Typed weights count only while their source is `typed`."""
        actor, given = self.member, body(request, WeightChoicesSerializer)
        with changing(actor):
            if typed := given.pop("factors", None):
                factors = {factor.key: factor for factor in actor.project.factors.all()}
                set_factor_weights(
                    actor=actor, weights={find_factor(factors, k).key: w for k, w in typed.items()}
                )
            for line in given.pop("experts", ()):
                member = named_row(actor.project.members.all(), line["member"], field="member")
                weight, profile = line.get("weight", member.weight), line.get("profile", member.profile)
                set_expert_weight(actor=actor, member=member, weight=weight, profile=profile or {})
            update_settings(actor=actor, **given)
        return self.get(request, project_id)

    def _line(self, expert: Member, share: float) -> dict[str, Any]:
        line = {"member": expert.pk, "name": expert.name, "share": share}
        if self.member.is_facilitator:
            line["weight"] = expert.weight
            if expert.profile:
                line |= {"profile": expert.profile, "points": expert_points(**expert.profile)}
        return line


class OpinionsView(ProjectAPIView):
    tag = TAG
    read_right = write_right = Right.RATE

    @extend_schema(summary="Read your own view of the factors", responses=OpinionsSerializer)
    def get(self, request: Request, project_id: int) -> Response:
        me, factors = self.member, list(self.member.project.factors.all())
        own = factor_weights(FactorSource.PAIRWISE, factors, members=[me], expert_source=ExpertSource.EQUAL)
        return Response(OpinionsSerializer(vars(me) | {"consistency_ratio": own.consistency_ratio}).data)

    @extend_schema(
        summary="Rate the factors' importance, or compare them",
        request=OpinionsSerializer,
        responses=OpinionsSerializer,
    )
    def post(self, request: Request, project_id: int) -> Response:
        """Each of the two that you send replaces your earlier answers of its kind."""
        set_opinions(actor=self.member, **body(request, OpinionsSerializer))
        return self.get(request, project_id)
