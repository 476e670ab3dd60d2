"""What a run found: every method's ranks, the working behind them, and what changed between two runs."""

from typing import Any

import numpy as np
from django.http import Http404
from django.utils.translation import gettext as _
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from analysis.engine.methods.registry import METHODS
from analysis.engine.result import Table
from analysis.results.comparison import changed_settings, compare
from analysis.results.ranking_results import RankingResults
from analysis.runs.api.runs import RunAPIView, RunModeSerializer, require_finished
from teams.common.api.fields import id_field
from teams.common.api.request_helpers import named_row, paged, query
from teams.common.errors import RefusedError


def whole_numbers(**options: Any) -> serializers.ListField:
    return serializers.ListField(child=serializers.IntegerField(), **options)


def numbers(**options: Any) -> serializers.ListField:
    return serializers.ListField(child=serializers.FloatField(allow_null=True), **options)


def by_factor(**options: Any) -> serializers.DictField:
    return serializers.DictField(child=serializers.FloatField(), **options)


class ResultItemSerializer(serializers.Serializer):
    id = serializers.CharField(allow_blank=True, help_text="The worksheet's own ID, such as FM1.")
    mode = serializers.IntegerField(help_text="The failure mode's id in this API.")
    name = serializers.CharField(allow_blank=True)
    team = by_factor()


class MethodResultSerializer(serializers.Serializer):
    scores = numbers()
    ranks = whole_numbers()
    labels = serializers.ListField(child=serializers.CharField(), required=False)


class ConsensusSerializer(serializers.Serializer):
    ranks = whole_numbers()
    mean_ranks = numbers(required=False)
    methods = serializers.ListField(child=serializers.CharField(), required=False)


class RunInputSerializer(serializers.Serializer):
    factor_weights = by_factor()
    factor_source = serializers.CharField()
    expert_source = serializers.CharField()
    combine = serializers.CharField()
    parameters = serializers.DictField(child=serializers.DictField())
    notes = serializers.ListField(child=serializers.CharField())


class ResultsSerializer(serializers.Serializer):
    """The JSON of `fmeaweb rank`, with `mode` and `settings` added. Every list follows `items`."""

    items = ResultItemSerializer(many=True)
    unrated = ResultItemSerializer(many=True)
    methods = serializers.DictField(child=MethodResultSerializer())
    skipped = serializers.DictField(child=serializers.CharField(), help_text="Why a method gave no result.")
    consensus = ConsensusSerializer()
    assessment = serializers.DictField(help_text="The figures behind the statements, by place in `items`.")
    stability = serializers.DictField(required=False, help_text="Once the study has finished.")
    settings = RunInputSerializer()


class PlacingSerializer(serializers.Serializer):
    method = serializers.CharField(source="method.key")
    rank = serializers.IntegerField()
    score = serializers.FloatField()
    label = serializers.CharField(allow_blank=True)  # type: ignore[assignment]


class RankedModeSerializer(serializers.Serializer):
    rank = serializers.IntegerField(help_text="By what the project decides by.")
    mode = RunModeSerializer()
    team = by_factor()
    consensus_rank = serializers.IntegerField()
    priority = serializers.CharField(allow_blank=True)
    placings = PlacingSerializer(many=True)
    is_severe = serializers.BooleanField()
    is_hidden_by_rpn = serializers.BooleanField()
    has_unrated_effect = serializers.BooleanField(help_text="Its severity may yet rise.")
    is_departure = serializers.BooleanField(help_text="It has its own severity, in place of its effects'.")
    rank_low = serializers.IntegerField(allow_null=True, help_text="Null until the stability is known.")
    rank_high = serializers.IntegerField(allow_null=True)
    top_share = serializers.FloatField(allow_null=True)
    close_to_next = serializers.BooleanField()


class WorkingRowSerializer(serializers.Serializer):
    mode = serializers.IntegerField(required=False, help_text="Each row has either this or a label.")
    label = serializers.CharField(required=False)  # type: ignore[assignment]
    values = numbers()


class WorkingTableSerializer(serializers.Serializer):
    key = serializers.CharField()
    title = serializers.CharField()
    formula = serializers.CharField(allow_blank=True)
    explanation = serializers.CharField(allow_blank=True)
    columns = serializers.ListField(child=serializers.CharField())
    rows = WorkingRowSerializer(many=True)


class WorkingSerializer(serializers.Serializer):
    method = serializers.CharField()
    notes = serializers.ListField(child=serializers.CharField())
    tables = WorkingTableSerializer(many=True, help_text="In the order of the calculation.")


class WorkingQuery(serializers.Serializer):
    mode = id_field(required=False, help_text="Only this failure mode's rows.")


class ComparedSideSerializer(serializers.Serializer):
    rank = serializers.IntegerField()
    team = by_factor()
    priority = serializers.CharField(allow_blank=True)


class ComparedModeSerializer(serializers.Serializer):
    mode = RunModeSerializer()
    before = ComparedSideSerializer(allow_null=True, help_text="Null where that run does not rank it.")
    after = ComparedSideSerializer(allow_null=True)
    rise = serializers.IntegerField(help_text="Places gained towards rank 1.")
    is_changed = serializers.BooleanField()


class ChangedSettingSerializer(serializers.Serializer):
    name = serializers.CharField()
    before = serializers.CharField(allow_blank=True)
    after = serializers.CharField(allow_blank=True)


class RunComparisonSerializer(serializers.Serializer):
    settings = ChangedSettingSerializer(many=True)
    modes = ComparedModeSerializer(many=True)


class ComparisonQuery(serializers.Serializer):
    before = id_field(help_text="The other run's id.")
    method = serializers.ChoiceField(
        list(METHODS), required=False, help_text="By default, as each run decides."
    )


class ResultsView(RunAPIView):
    @extend_schema(
        summary="Read every method's scores and ranks, and the consensus", responses=ResultsSerializer
    )
    def get(self, request: Request, project_id: int, run_id: int) -> Response:
        ranking = self.finished_run(run_id).load_ranking()
        document, snapshot = ranking.as_json(), ranking.snapshot
        modes = [*map(ranking.mode, range(len(ranking.rated))), *ranking.unrated]
        for item, mode in zip(document["items"] + document["unrated"], modes, strict=True):
            item["mode"] = mode.id
        weights = {factor.key: factor.weight for factor in snapshot.factors}
        shown = vars(snapshot) | {"factor_weights": weights, "notes": snapshot.translated_notes}
        return Response(document | {"settings": RunInputSerializer(shown).data})


class RankingView(RunAPIView):
    @extend_schema(summary="List the modes, riskiest first", responses=RankedModeSerializer(many=True))
    def get(self, request: Request, project_id: int, run_id: int) -> Response:
        ranking = self.finished_run(run_id).load_ranking()
        return paged(self, ranking.order, RankedModeSerializer, ranking.rows)


class WorkingView(RunAPIView):
    @extend_schema(
        summary="Read one method's tables of working",
        parameters=[OpenApiParameter("method", str, "path", enum=list(METHODS)), WorkingQuery],
        responses=WorkingSerializer,
    )
    def get(self, request: Request, project_id: int, run_id: int, method: str) -> Response:
        run = self.ranked_run(run_id)
        ranking = run.load_ranking()
        if method not in ranking.methods:
            raise Http404
        rows = list(range(len(ranking.rated)))
        if mode_id := query(request, WorkingQuery).get("mode"):
            if (row := ranking.row_of(mode_id)) is None:
                raise RefusedError(_("This run does not rank failure mode %d.") % mode_id, field="mode")
            rows = [row]
        tables = [_table(ranking, table, rows) for table in run.tables(method)[method]]
        return Response({"method": method, "notes": ranking.methods[method].notes, "tables": tables})


class ComparisonView(RunAPIView):
    @extend_schema(
        summary="Compare a run with another", parameters=[ComparisonQuery], responses=RunComparisonSerializer
    )
    def get(self, request: Request, project_id: int, run_id: int) -> Response:
        after, asked = self.finished_run(run_id).load_ranking(), query(request, ComparisonQuery)
        other = named_row(self.member.project.runs.all(), asked["before"], field="before")
        before, method = require_finished(other).load_ranking(), asked.get("method", "")
        if method and not (method in before.methods and method in after.methods):
            raise RefusedError(_("Not both runs have a result by %s.") % method, field="method")
        settings = [
            {"name": n, "before": old, "after": new} for n, old, new in changed_settings(before, after)
        ]
        comparison = {"settings": settings, "modes": compare(before, after, method=method)}
        return Response(RunComparisonSerializer(comparison).data)


def _table(ranking: RankingResults, table: Table, rows: list[int]) -> dict[str, Any]:
    heads: list[dict[str, Any]]
    if table.row_labels is None:
        heads, values = [{"mode": ranking.mode(row).id} for row in rows], table.values[rows]
    else:
        heads, values = [{"label": label} for label in table.row_labels], table.values
    # JSON has no NaN.
    cells = np.where(np.isfinite(values), values, np.array(None)).tolist()
    described = {name: getattr(table, name) for name in ("key", "title", "formula", "explanation", "columns")}
    return described | {"rows": [head | {"values": row} for head, row in zip(heads, cells, strict=True)]}
