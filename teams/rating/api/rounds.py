"""Opening, leading and revealing rounds, and who has answered."""

from collections import defaultdict
from typing import Any

from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from teams.common.api.fields import ListField, id_field
from teams.common.api.request_helpers import body, paged, query
from teams.common.limits import MAX_FACTORS, MAX_MODES
from teams.models import Round
from teams.projects.access import Right
from teams.projects.api.base import ProjectAPIView
from teams.rating import rounds
from teams.rating.addressing import Addresses
from teams.rating.progress import progress_of
from teams.rating.questions import unanswered
from teams.rating.recounting import SET_ASIDE, recorded
from teams.rating.replacing import lone_answers
from teams.rating.serializers import effect_field

WORKSHEET_ORDER = ("-mode__is_effect", "mode__position", "mode_id")


class RoundSerializer(serializers.ModelSerializer):
    is_open = serializers.BooleanField()
    lead = serializers.IntegerField(
        source="lead_id", allow_null=True, help_text="The mode on everyone's screen."
    )
    set_aside = serializers.IntegerField(
        required=False,
        help_text="From a reveal: how many cells keep their earlier ratings, as too few answered again.",
    )

    class Meta:
        model = Round
        fields = [
            "id",
            "number",
            "title",
            "stage",
            "is_open",
            "covers_all",
            "lead",
            "opened_at",
            "revealed_at",
            "set_aside",
            "afresh",
            "cancelled_at",
        ]


class RoundItemSerializer(serializers.Serializer):
    mode = id_field()
    effect = effect_field(default=None)
    factors = ListField(
        child=serializers.CharField(),
        max_length=MAX_FACTORS,
        default=list,
        help_text="Empty means all of them.",
    )


class QuestionSerializer(serializers.Serializer):
    mode = serializers.IntegerField()
    factor = serializers.CharField(help_text="The factor's key, such as S.")
    effect = effect_field()


class NewRoundSerializer(serializers.Serializer):
    title = serializers.CharField(max_length=200, allow_blank=True, default="")
    stage = serializers.ChoiceField(Round.Stage.choices, default=Round.Stage.CURRENT.value)
    afresh = serializers.BooleanField(
        default=False, help_text="Where a cell gets a new level, all its earlier ratings stop counting."
    )
    items = ListField(
        child=RoundItemSerializer(),
        max_length=MAX_MODES * MAX_FACTORS,
        required=False,
        help_text="Leave it out to rate everything.",
    )


class LeadSerializer(serializers.Serializer):
    mode = id_field(allow_null=True, help_text="Null lets everyone move freely again.")


class RaterProgressSerializer(serializers.Serializer):
    member = serializers.IntegerField(
        source="member.pk", allow_null=True, help_text="Null in an anonymous project."
    )
    name = serializers.CharField(
        source="member.name", allow_blank=True, help_text="Empty in an anonymous project."
    )
    answered = serializers.IntegerField()
    done = serializers.BooleanField()


class LoneAnswersSerializer(serializers.Serializer):
    over_agreed = serializers.IntegerField(help_text="Cells where one answer would replace an agreed value.")
    over_ratings = serializers.IntegerField(help_text="Cells where it would set several ratings aside.")


class RoundProgressSerializer(serializers.Serializer):
    cells = serializers.IntegerField(help_text="How many answers each rater is asked for.")
    answered = serializers.IntegerField()
    expected = serializers.IntegerField()
    raters = RaterProgressSerializer(many=True)
    lone_answers = LoneAnswersSerializer(required=False, help_text="In the whole round. For facilitators.")


class ProgressQuery(serializers.Serializer):
    mode = id_field(required=False, help_text="Only this row's questions, its effects' included.")


class RoundAPIView(ProjectAPIView):
    def round(self, round_id: int) -> Round:
        return get_object_or_404(rounds.all_rounds(self.member.project), pk=round_id)


class RoundsView(RoundAPIView):
    @extend_schema(summary="List the rounds, newest first", responses=RoundSerializer(many=True))
    def get(self, request: Request, project_id: int) -> Response:
        return paged(self, rounds.all_rounds(self.member.project).order_by("-number"), RoundSerializer)

    @extend_schema(summary="Open a round", request=NewRoundSerializer, responses={201: RoundSerializer})
    def post(self, request: Request, project_id: int) -> Response:
        given = body(request, NewRoundSerializer)
        if "items" in given:
            asked, addresses = defaultdict(list), Addresses(self.member.project)
            for item in given.pop("items"):
                asked[addresses.stored(item["mode"], item["effect"], item["factors"])].append(item["factors"])
            given["cells"] = {
                pk: [key for keys in lists for key in keys] if all(lists) else []
                for pk, lists in asked.items()
            }
        return Response(RoundSerializer(rounds.open_round(actor=self.member, **given)).data, 201)


class RoundView(RoundAPIView):
    @extend_schema(summary="Read a round", responses=RoundSerializer)
    def get(self, request: Request, project_id: int, round_id: int) -> Response:
        return Response(RoundSerializer(self.round(round_id)).data)


class RoundItemsView(RoundAPIView):
    @extend_schema(summary="List what a round asks for", responses=RoundItemSerializer(many=True))
    def get(self, request: Request, project_id: int, round_id: int) -> Response:
        """An effect is listed once, with one of its rows."""
        round = self.round(round_id)
        addresses = Addresses(self.member.project, round)
        items = addresses.select(round.items.filter(mode__archived_at=None))

        def load(page: list[tuple[int, list[str]]]) -> list[dict[str, Any]]:
            return [{**addresses.public(pk), "factors": keys} for pk, keys in page]

        listed = items.order_by(*WORKSHEET_ORDER).values_list("mode", "factors")
        return paged(self, listed, RoundItemSerializer, load)


class QuestionsView(RoundAPIView):
    read_right = Right.RATE

    @extend_schema(summary="List what you should answer next", responses=QuestionSerializer(many=True))
    def get(self, request: Request, project_id: int, round_id: int) -> Response:
        """Each, with a `level` added, is an answer for `ratings/`. What you have answered drops out."""
        return paged(self, unanswered(self.member, self.round(round_id)), QuestionSerializer)


class ProgressView(RoundAPIView):
    @extend_schema(
        summary="See who has answered, but not what",
        parameters=[ProgressQuery],
        responses=RoundProgressSerializer,
    )
    def get(self, request: Request, project_id: int, round_id: int) -> Response:
        round, row = self.round(round_id), query(request, ProgressQuery).get("mode")
        progress = progress_of(round, mode_id=row and Addresses(self.member.project).stored(row))
        warning = {"lone_answers": lone_answers(round)._asdict()} if self.member.is_facilitator else {}
        return Response(RoundProgressSerializer(progress).data | warning)


class LeadView(RoundAPIView):
    @extend_schema(
        summary="Bring everyone's screen to a mode", request=LeadSerializer, responses=RoundSerializer
    )
    def post(self, request: Request, project_id: int, round_id: int) -> Response:
        round, row = self.round(round_id), body(request, LeadSerializer)["mode"]
        rounds.lead(actor=self.member, round=round, mode_id=row and Addresses(round.project).stored(row))
        return Response(RoundSerializer(round).data)


class CancelView(RoundAPIView):
    @extend_schema(summary="Cancel a round", request=None, responses=RoundSerializer)
    def post(self, request: Request, project_id: int, round_id: int) -> Response:
        """Its answers are deleted unseen, and no value changes. It cannot be undone."""
        round = self.round(round_id)
        rounds.cancel(actor=self.member, round=round)
        return Response(RoundSerializer(round).data)


class RevealView(RoundAPIView):
    @extend_schema(summary="Reveal a round", request=None, responses=RoundSerializer)
    def post(self, request: Request, project_id: int, round_id: int) -> Response:
        """Its ratings become visible and count, and a run is queued. It cannot be undone."""
        round = self.round(round_id)
        rounds.reveal(actor=self.member, round=round)
        return Response(RoundSerializer(round).data | {"set_aside": recorded(round, SET_ASIDE).count()})
