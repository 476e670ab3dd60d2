"""Ratings and agreed values. Others' ratings come only through `teams.rating.disclosure`."""

from typing import Any

from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from teams.common.api.fields import ListField, id_field, text_field
from teams.common.api.request_helpers import paged, query, save_bulk
from teams.common.limits import MAX_FACTORS, MAX_MODES
from teams.models import AgreedValue, Rating, Round
from teams.projects.access import Right
from teams.projects.api.base import ProjectAPIView
from teams.rating.addressing import Addresses, Cells
from teams.rating.agreed_values import AgreedValueInput, agree
from teams.rating.api.rounds import WORKSHEET_ORDER, RoundAPIView
from teams.rating.disclosure import disclosed_ratings, own_ratings
from teams.rating.page_data import late_answers
from teams.rating.ratings import Outcome, RatingInput, save_answers
from teams.rating.rounds import refuse_if_hidden
from teams.rating.serializers import AnswersSerializer, effect_field

CELL_ORDER = (*WORKSHEET_ORDER, "factor__position")


class VoiceSerializer(serializers.Serializer):
    round = serializers.IntegerField(help_text="The round's number.")
    who = serializers.CharField(source="expert", allow_blank=True, help_text="Empty in an anonymous project.")
    level = serializers.FloatField(allow_null=True, help_text="Null is an abstention.")
    confidence = serializers.CharField(allow_blank=True)
    reason = text_field()


class RatedCellSerializer(serializers.Serializer):
    mode = serializers.IntegerField()
    effect = effect_field()
    factor = serializers.CharField()
    ratings = VoiceSerializer(many=True, help_text="Lowest first.")


class OwnRatingSerializer(serializers.ModelSerializer):
    mode = serializers.IntegerField()
    effect = effect_field()
    factor = serializers.CharField(source="factor__key")

    class Meta:
        model = Rating
        fields = ["mode", "effect", "factor", "level", "confidence", "reason", "given_at"]


class LateAnswerSerializer(serializers.Serializer):
    round = serializers.IntegerField(help_text="The round's number.")
    mode = serializers.IntegerField(allow_null=True, help_text="Null if no row has the effect any more.")
    effect = effect_field()
    code = text_field(help_text="The row's, or the effect's.")
    name = text_field(help_text="The failure mode, or the effect's text.")
    item = text_field()
    cause = text_field()
    factor = serializers.CharField(help_text="The factor's name.")
    level = serializers.FloatField(allow_null=True)
    reason = text_field()


class OutcomesSerializer(serializers.Serializer):
    outcomes = serializers.ListField(
        child=serializers.ChoiceField(["saved", "late"]),
        help_text="One for each answer. A late one came after the reveal: it is kept, but does not count.",
    )


class AgreedValueSerializer(serializers.Serializer):
    mode = serializers.IntegerField()
    effect = effect_field()
    factor = serializers.CharField(source="factor__key")
    level = serializers.FloatField()
    rationale = text_field()


class AgreementSerializer(serializers.Serializer):
    mode = id_field()
    effect = effect_field(default=None)
    factor = serializers.CharField(help_text="The factor's key, such as S.")
    level = serializers.FloatField(
        allow_null=True, help_text="Null withdraws it, so the ratings count again."
    )
    rationale = text_field(default="")


class AgreementsSerializer(serializers.Serializer):
    values = ListField(child=AgreementSerializer(), min_length=1, max_length=MAX_MODES * MAX_FACTORS)


class CellQuery(serializers.Serializer):
    mode = id_field(required=False, help_text="A row. Its effects' cells are included.")
    effect = id_field(required=False)
    factor = serializers.CharField(source="factor__key", required=False, help_text="A factor's key.")


def _queried(view: ProjectAPIView, cells: Cells, round: Round | None) -> tuple[Cells, Addresses]:
    """A round's lists keep what has been archived since."""
    wanted = query(view.request, CellQuery)
    addresses = Addresses(view.member.project, round, row=wanted.pop("mode", None))
    cells = addresses.select(cells, effect=wanted.pop("effect", None), archived=bool(round))
    return cells.filter(**wanted), addresses


def _values(
    view: ProjectAPIView, cells: QuerySet[Any], serializer: Any, *names: str, round: Round | None = None
) -> Response:
    cells, addresses = _queried(view, cells, round)
    listed = cells.order_by(*CELL_ORDER).values("mode", "factor__key", *names)
    return paged(view, listed, serializer, lambda page: [c | addresses.public(c["mode"]) for c in page])


def _rated_cells(view: ProjectAPIView, ratings: QuerySet[Rating], round: Round | None = None) -> Response:
    """Pages are of cells, so that neither their order nor their edges follow who rated."""
    ratings, addresses = _queried(view, ratings, round)

    def load(cells: list[tuple[int, str]]) -> list[dict[str, Any]]:
        given = disclosed_ratings(view.member.project, ratings.filter(mode__in={pk for pk, _key in cells}))
        return [
            {**addresses.public(pk), "factor": key, "ratings": given.get((pk, key), [])} for pk, key in cells
        ]

    cells = ratings.values_list("mode_id", "factor__key").order_by(*CELL_ORDER).distinct()
    return paged(view, cells, RatedCellSerializer, load)


class RatingsView(ProjectAPIView):
    @extend_schema(
        summary="List the ratings that count now, by cell",
        parameters=[CellQuery],
        responses=RatedCellSerializer(many=True),
    )
    def get(self, request: Request, project_id: int) -> Response:
        """Each expert's latest revealed rating, or in an anonymous project each cell's latest ratings.

        Nothing of an open round is here.
        """
        return _rated_cells(self, Rating.objects.counted(self.member.project))


class RoundRatingsView(RoundAPIView):
    tag = "Ratings"
    write_right = Right.RATE

    @extend_schema(
        summary="List a revealed round's ratings, by cell",
        parameters=[CellQuery],
        responses=RatedCellSerializer(many=True),
    )
    def get(self, request: Request, project_id: int, round_id: int) -> Response:
        """While the round is open the answer is 409, for the facilitator too."""
        round = self.round(round_id)
        refuse_if_hidden(round)
        return _rated_cells(self, Rating.objects.revealed(self.member.project).filter(round=round), round)

    @extend_schema(summary="Rate one cell or many", request=AnswersSerializer, responses=OutcomesSerializer)
    def post(self, request: Request, project_id: int, round_id: int) -> Response:
        """All the answers are stored or none. Answering a cell again replaces your earlier answer."""
        round = self.round(round_id)

        def save(given: dict[str, Any]) -> list[Outcome]:
            answers = [RatingInput(**answer) for answer in given["answers"]]
            return save_answers(
                actor=self.member, round_id=round.pk, answers=answers, device=given["device"], by_row=True
            )

        return Response({"outcomes": save_bulk(request, AnswersSerializer, "answers", save)})


class OwnRatingsView(RoundAPIView):
    tag = "Ratings"
    read_right = Right.RATE

    @extend_schema(
        summary="List your own ratings in a round",
        parameters=[CellQuery],
        responses=OwnRatingSerializer(many=True),
    )
    def get(self, request: Request, project_id: int, round_id: int) -> Response:
        round = self.round(round_id)
        own = own_ratings(self.member).filter(round=round)
        return _values(
            self, own, OwnRatingSerializer, "level", "confidence", "reason", "given_at", round=round
        )


class LateAnswersView(ProjectAPIView):
    read_right = Right.RATE

    @extend_schema(
        summary="List your answers that came too late or were set aside",
        responses=LateAnswerSerializer(many=True),
    )
    def get(self, request: Request, project_id: int) -> Response:
        return paged(self, late_answers(self.member), LateAnswerSerializer)


class AgreedValuesView(ProjectAPIView):
    tag = "Ratings"

    @extend_schema(
        summary="List the agreed values", parameters=[CellQuery], responses=AgreedValueSerializer(many=True)
    )
    def get(self, request: Request, project_id: int) -> Response:
        values = AgreedValue.objects.filter(mode__project=self.member.project, mode__archived_at=None)
        return _values(self, values, AgreedValueSerializer, "level", "rationale")

    @extend_schema(
        summary="Record or withdraw agreed values", request=AgreementsSerializer, responses={204: None}
    )
    def post(self, request: Request, project_id: int) -> Response:
        """An agreed value replaces a cell's ratings until a later round rates the cell again."""

        def save(given: dict[str, Any]) -> None:
            addresses, values = Addresses(self.member.project), []
            for value in given["values"]:
                pk = addresses.stored(value["mode"], value["effect"], [value["factor"]])
                values.append(AgreedValueInput(pk, value["factor"], value["level"], value["rationale"]))
            agree(actor=self.member, agreed_values=values)

        save_bulk(request, AgreementsSerializer, "values", save)
        return Response(status=204)
