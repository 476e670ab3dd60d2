"""What a run says in words, how sure it is, and what is worth discussing."""

from typing import Any, TypeVar

from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from analysis.engine.trust.assess import BASIS_SENTENCES
from analysis.engine.trust.stability import STABILITY_RULE
from analysis.models import Run
from analysis.results import statements
from analysis.results.shared_cells import SharedCell, SharedCells
from analysis.results.trust_codecs import AGENDA_ITEM, STABILITY
from analysis.runs.api.results import numbers, whole_numbers
from analysis.runs.api.runs import NotReadyError, RunAPIView, RunModeSerializer, RunSerializer
from analysis.runs.sensitivity import request_sensitivity
from teams.common.api.request_helpers import paged
from teams.common.errors import ConflictError

T = TypeVar("T")


class StatementSerializer(serializers.Serializer):
    mode = RunModeSerializer()
    text = serializers.CharField()

    def to_representation(self, pair: Any) -> dict[str, Any]:
        return super().to_representation({"mode": pair[0], "text": pair[1]})


class StatementGroupSerializer(serializers.Serializer):
    key = serializers.CharField()
    title = serializers.CharField()
    rule = serializers.CharField(help_text="How the modes were chosen.")
    statements = StatementSerializer(many=True)


class StatementsSerializer(serializers.Serializer):
    headline = serializers.CharField()
    support = serializers.CharField(allow_blank=True)
    basis = serializers.CharField(help_text="What can and cannot be concluded from such ratings.")
    decided_by = serializers.CharField()
    top_k = serializers.IntegerField()
    top = RunModeSerializer(many=True)
    findings = StatementGroupSerializer(many=True)
    warnings = StatementGroupSerializer(many=True, help_text="Only the kinds that apply.")


class MethodAgreementSerializer(serializers.Serializer):
    """Square matrices in the order of `keys`. A correlation is null where a method ties every mode."""

    keys = serializers.ListField(child=serializers.CharField())
    spearman = serializers.ListField(child=numbers())
    kendall = serializers.ListField(child=numbers())
    shared_top = serializers.ListField(child=whole_numbers())


class SplitClassSerializer(serializers.Serializer):
    mode = RunModeSerializer()
    classes = serializers.ListField(child=serializers.CharField())


class RunAgreementSerializer(serializers.Serializer):
    methods = MethodAgreementSerializer()
    alpha = serializers.DictField(
        child=serializers.FloatField(allow_null=True), help_text="Krippendorff's ordinal alpha, by factor."
    )
    split_classes = SplitClassSerializer(
        many=True, help_text="Where experts differ on the Action Priority. Empty in an anonymous project."
    )


def effect_field() -> serializers.IntegerField:
    return serializers.IntegerField(
        allow_null=True,
        help_text="The effect whose severity this is, if any. `mode` is a row that it reaches.",
    )


class CellAgreementSerializer(serializers.Serializer):
    mode = RunModeSerializer()
    effect = effect_field()
    factor = serializers.CharField(source="factor.key")
    count = serializers.IntegerField()
    median = serializers.FloatField()
    range = serializers.FloatField()
    iqr = serializers.FloatField()
    share_within_one = serializers.FloatField()


class RangesSerializer(serializers.Serializer):
    rank_low = whole_numbers(help_text="The riskier end.")
    rank_high = whole_numbers()
    top_share = numbers()


class StabilitySerializer(serializers.Serializer):
    rule = serializers.CharField()
    draws = serializers.IntegerField()
    top_k = serializers.IntegerField()
    modes = whole_numbers(help_text="The ranked modes' ids. Every list follows it.")
    ranges = serializers.DictField(
        child=RangesSerializer(), help_text="By `consensus` and each method's key."
    )
    close_to_next = serializers.ListField(child=serializers.BooleanField())


class AgendaItemSerializer(serializers.Serializer):
    mode = RunModeSerializer()
    effect = effect_field()
    factor = serializers.CharField()
    reason = serializers.CharField()
    is_above_line = serializers.BooleanField(help_text="Below it, talk is unlikely to change the decision.")
    low = serializers.FloatField()
    high = serializers.FloatField()
    rank = serializers.IntegerField(allow_null=True)
    rank_if_low = serializers.IntegerField(allow_null=True)
    rank_if_high = serializers.IntegerField(allow_null=True)
    exact = serializers.BooleanField(help_text="False where the two ranks above are estimates.")
    crosses_cut = serializers.BooleanField()
    classes = serializers.CharField(allow_blank=True, help_text="The Action Priorities within reach.")
    straddles_severe = serializers.BooleanField(help_text="A severity on both sides of 9 out of 10.")
    was = serializers.FloatField(allow_null=True, help_text="The agreed level from which its ratings depart.")
    hides_high = serializers.BooleanField(help_text="The highest answers give a High, and the team's do not.")


def worked_out(run: Run, part: T | None) -> T:
    if part is not None:
        return part
    sensitivity = run.sensitivity_or_none
    if sensitivity and sensitivity.is_pending:
        raise NotReadyError(_("This is still being worked out. Ask again in a moment."))
    raise ConflictError(_("This was not worked out for this run. POST to its stability/ to ask for it."))


class TrustView(RunAPIView):
    tag = "Trust"


class StatementsView(TrustView):
    @extend_schema(summary="Read what to fix first, and the warnings", responses=StatementsSerializer)
    def get(self, request: Request, project_id: int, run_id: int) -> Response:
        ranking = self.ranking(run_id)
        said = {
            "headline": statements.headline(ranking),
            "support": statements.support(ranking),
            "basis": _(BASIS_SENTENCES[ranking.assessment.basis]),
            "decided_by": ranking.decided_by,
            "top_k": ranking.top_k,
            "top": [ranking.mode(row) for row in ranking.top],
            "findings": statements.findings(ranking),
            "warnings": statements.warnings(ranking),
        }
        return Response(StatementsSerializer(said).data)


class AgreementView(TrustView):
    @extend_schema(summary="Read how far methods and experts agree", responses=RunAgreementSerializer)
    def get(self, request: Request, project_id: int, run_id: int) -> Response:
        ranking = self.ranking(run_id)
        experts = ranking.assessment.expert_agreement
        found = {
            "methods": ranking.assessment.method_agreement,
            "alpha": experts.alpha,
            "split_classes": [
                {"mode": ranking.mode(each.row), "classes": each.classes} for each in experts.split_classes
            ],
        }
        return Response(RunAgreementSerializer(found).data)


class CellAgreementView(TrustView):
    @extend_schema(
        summary="List the cells that several experts rated, widest first",
        responses=CellAgreementSerializer(many=True),
    )
    def get(self, request: Request, project_id: int, run_id: int) -> Response:
        cells = SharedCells(self.ranked_run(run_id).frozen_input())

        def entry(cell: SharedCell) -> dict[str, Any]:
            if reach := cells.snapshot.reach(cell.mode):
                return cell._asdict() | {"mode": reach.named[0], "effect": cell.mode.id}
            return cell._asdict() | {"effect": None}

        return paged(self, cells.order, CellAgreementSerializer, lambda page: [*map(entry, cells.load(page))])


class StabilityView(TrustView):
    @extend_schema(summary="Read each mode's range of ranks", responses=StabilitySerializer)
    def get(self, request: Request, project_id: int, run_id: int) -> Response:
        run = self.ranked_run(run_id)
        ranking = run.load_ranking()
        stability = STABILITY.encode(worked_out(run, ranking.stability))
        modes = [ranking.mode(row).id for row in range(len(ranking.rated))]
        return Response({"rule": _(STABILITY_RULE), "modes": modes} | stability)

    @extend_schema(summary="Ask for the stability of a run", request=None, responses={202: RunSerializer})
    def post(self, request: Request, project_id: int, run_id: int) -> Response:
        """It comes by itself, unless the project is very large or a newer run has overtaken this one."""
        request_sensitivity(self.ranked_run(run_id))
        return Response(RunSerializer(self.statuses().get(pk=run_id)).data, 202)


class AgendaView(TrustView):
    @extend_schema(
        summary="List the disputed cells, most worth discussing first",
        responses=AgendaItemSerializer(many=True),
    )
    def get(self, request: Request, project_id: int, run_id: int) -> Response:
        run = self.ranked_run(run_id)
        agenda, snapshot = worked_out(run, run.load_agenda()), run.frozen_input(with_ratings=False)

        def entry(place: int) -> dict[str, Any]:
            item = agenda.items[place]
            return AGENDA_ITEM.encode(item) | {
                "mode": snapshot.modes[item.mode],
                "effect": None if item.effect is None else snapshot.effects[item.effect].id,
                "factor": snapshot.factors[item.factor].key,
                "reason": statements.agenda_reason(item, agenda.top_k),
                "is_above_line": place < agenda.line,
            }

        places = list(range(len(agenda.items)))
        return paged(self, places, AgendaItemSerializer, lambda page: [*map(entry, page)])
