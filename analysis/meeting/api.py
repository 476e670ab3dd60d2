"""After a reveal: what is disputed, what can be accepted, and what risk remains after the actions."""

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from analysis.meeting import review
from analysis.meeting.narrowing import narrowing
from analysis.meeting.tracking import Tracked, track
from analysis.runs.api.runs import RunModeSerializer
from analysis.runs.services import latest_runs_of
from teams.common.api.request_helpers import paged, query
from teams.projects.api.base import ProjectAPIView
from teams.rating.api.ratings import VoiceSerializer
from teams.rating.api.rounds import RoundAPIView
from teams.rating.rounds import refuse_if_hidden


class ReviewedCellSerializer(serializers.Serializer):
    mode = serializers.IntegerField(source="row_id", help_text="For an effect, a row that it reaches.")
    effect = serializers.IntegerField(
        source="reach.effect.pk", allow_null=True, help_text="The effect whose severity this is, if any."
    )
    factor = serializers.CharField(source="factor.key")
    spread = serializers.FloatField(help_text="The highest level less the lowest.")
    is_disputed = serializers.BooleanField()
    agreed = serializers.FloatField(source="agreed.level", allow_null=True)
    was = serializers.FloatField(allow_null=True, help_text="The agreed level that these ratings replaced.")
    ratings = VoiceSerializer(many=True)


class ReviewQuery(serializers.Serializer):
    show = serializers.ChoiceField(["all", "disputed", "undisputed", "agreed"], default="all")


class AcceptedSerializer(serializers.Serializer):
    accepted = serializers.IntegerField(help_text="How many cells are now agreed.")


class NarrowingSerializer(serializers.Serializer):
    number = serializers.IntegerField(help_text="The round's.")
    cells = serializers.IntegerField()
    spread = serializers.FloatField(help_text="The mean over its cells.")
    repeated = serializers.IntegerField(help_text="How many of them had been rated before.")
    before = serializers.FloatField(allow_null=True, help_text="Their mean spread then.")
    after = serializers.FloatField(allow_null=True, help_text="Their mean spread in this round.")


class RiskSerializer(serializers.Serializer):
    levels = serializers.DictField(child=serializers.FloatField())
    rpn = serializers.FloatField()
    priority = serializers.CharField(allow_blank=True, help_text="H, M or L, where Action Priority applies.")


class TrackedModeSerializer(serializers.Serializer):
    mode = RunModeSerializer()
    rank = serializers.IntegerField(allow_null=True)
    before = RiskSerializer(allow_null=True)
    after = RiskSerializer(allow_null=True, help_text="Null until an action states a new level.")
    actions = serializers.SerializerMethodField()
    no_action_reason = serializers.CharField(allow_blank=True)
    is_uncovered = serializers.BooleanField(
        help_text="A High priority with no action, and no reason for none."
    )

    def get_actions(self, entry: Tracked) -> list[int]:
        return [action.pk for action in entry.actions]


class RisksQuery(serializers.Serializer):
    uncovered = serializers.BooleanField(required=False)


class ReviewView(RoundAPIView):
    @extend_schema(
        summary="List a revealed round's cells with their spread",
        parameters=[ReviewQuery],
        responses=ReviewedCellSerializer(many=True),
    )
    def get(self, request: Request, project_id: int, round_id: int) -> Response:
        """The disputed ones come widest first. The latest round shows all the ratings that count now."""
        round = self.round(round_id)
        refuse_if_hidden(round)
        keys = getattr(review.triage(round), query(request, ReviewQuery)["show"])
        ratings, is_latest = review.ratings_behind(round), review.is_latest(round)
        asked = round.items.values_list("mode", flat=True)
        return paged(
            self,
            keys,
            ReviewedCellSerializer,
            lambda page: review.load_cells(
                round.project, page, ratings, agreed=is_latest, preferred_rows=asked, round=round
            ),
        )


class AcceptView(RoundAPIView):
    @extend_schema(summary="Accept all undisputed cells", request=None, responses=AcceptedSerializer)
    def post(self, request: Request, project_id: int, round_id: int) -> Response:
        return Response({"accepted": review.accept_undisputed(actor=self.member, round=self.round(round_id))})


class NarrowingView(ProjectAPIView):
    @extend_schema(summary="See how the spread narrows by round", responses=NarrowingSerializer(many=True))
    def get(self, request: Request, project_id: int) -> Response:
        return paged(self, narrowing(self.member.project), NarrowingSerializer)


class RisksView(ProjectAPIView):
    tag = "Actions"

    @extend_schema(
        summary="List each mode's risk before and after its actions",
        parameters=[RisksQuery],
        responses=TrackedModeSerializer(many=True),
    )
    def get(self, request: Request, project_id: int) -> Response:
        """In the order of the latest run, followed by the modes that it does not rank."""
        project, uncovered = self.member.project, query(request, RisksQuery).get("uncovered")
        run = latest_runs_of(project).latest
        tracked = track(project, run.load_ranking() if run else None)
        return paged(
            self, [each for each in tracked if uncovered in (None, each.is_uncovered)], TrackedModeSerializer
        )
