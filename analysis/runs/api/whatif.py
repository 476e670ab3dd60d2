"""Trying changes on a run, with nothing saved."""

from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from analysis.engine.trust.whatif import Change, Threshold
from analysis.results.snapshot import Snapshot
from analysis.runs.api.results import by_factor, whole_numbers
from analysis.runs.api.runs import RunModeSerializer
from analysis.runs.api.trust import TrustView
from analysis.runs.whatif import TriedCell, expert_choices, try_changes
from teams.common.api.fields import DictField, ListField, id_field
from teams.common.api.request_helpers import body
from teams.projects.access import Right

MOST_CELLS = 100


class TopChangeSerializer(serializers.Serializer):
    weight = serializers.FloatField()
    enters = whole_numbers(help_text="The ids of the modes that enter the top at this weight.")
    leaves = whole_numbers()


class ThresholdSerializer(serializers.Serializer):
    factor = serializers.CharField()
    weight = serializers.FloatField()
    below = TopChangeSerializer(allow_null=True, help_text="Null if no lower weight changes the top.")
    above = TopChangeSerializer(allow_null=True)


class WhatIfOptionsSerializer(serializers.Serializer):
    weights = by_factor()
    experts = ListField(child=serializers.CharField(), help_text="Empty in an anonymous project.")
    thresholds = ThresholdSerializer(
        many=True, allow_null=True, help_text="Null until the study has finished."
    )


class TriedCellSerializer(serializers.Serializer):
    mode = id_field(help_text="Its severity moves the effect that it follows, and so all that effect's rows.")
    effect = id_field(allow_null=True, default=None, help_text="One of the row's effects, to move that one.")
    factor = serializers.CharField()
    level = serializers.FloatField()


class WhatIfSerializer(serializers.Serializer):
    weights = by_factor(default=dict, help_text="A factor left out keeps its share. All are then rescaled.")
    without = serializers.CharField(allow_blank=True, default="", help_text="One of the run's `experts`.")
    cells = ListField(child=TriedCellSerializer(), max_length=MOST_CELLS, default=list)


class TriedModeSerializer(serializers.Serializer):
    mode = RunModeSerializer()
    rank = serializers.IntegerField(allow_null=True)
    was = serializers.IntegerField(allow_null=True, help_text="Its rank in the run.")
    is_top = serializers.BooleanField()
    priority = serializers.CharField(allow_blank=True)
    methods = DictField(child=serializers.IntegerField(allow_null=True), help_text="Their ranks.")


class WhatIfOutcomeSerializer(serializers.Serializer):
    decided_by = serializers.CharField()
    top_k = serializers.IntegerField()
    weights = by_factor()
    modes = TriedModeSerializer(many=True, help_text="Riskiest first.")


class WhatIfView(TrustView):
    write_right = Right.READ
    changes_nothing = True

    @extend_schema(
        summary="Read what can be varied, and how far a weight must move", responses=WhatIfOptionsSerializer
    )
    def get(self, request: Request, project_id: int, run_id: int) -> Response:
        run = self.ranked_run(run_id)
        snapshot, thresholds = run.frozen_input(with_ratings=False), run.load_thresholds()
        options: dict[str, Any] = {
            "weights": {factor.key: factor.weight for factor in snapshot.factors},
            "experts": list(expert_choices(self.member.project, snapshot)),
            "thresholds": thresholds and [_threshold(snapshot, each) for each in thresholds],
        }
        return Response(WhatIfOptionsSerializer(options).data)

    @extend_schema(
        summary="Rank again with changes, saving nothing",
        request=WhatIfSerializer,
        responses=WhatIfOutcomeSerializer,
    )
    def post(self, request: Request, project_id: int, run_id: int) -> Response:
        ranking, changes = self.ranking(run_id, with_ratings=True), body(request, WhatIfSerializer)
        snapshot = ranking.snapshot
        changes["cells"] = [TriedCell(**cell) for cell in changes["cells"]]
        outcome = try_changes(self.member.project, snapshot, **changes)
        was, top = dict(zip(ranking.rated, ranking.ranks, strict=True)), set(outcome.top)
        modes = [
            {
                "mode": snapshot.modes[index],
                "rank": outcome.ranks[index],
                "was": was.get(index),
                "is_top": index in top,
                "priority": outcome.classes[index] or "",
                "methods": {key: ranks[index] for key, ranks in outcome.method_ranks.items()},
            }
            for index in sorted(range(len(snapshot.modes)), key=lambda i: outcome.ranks[i] or float("inf"))
        ]
        weights = {f.key: share for f, share in zip(snapshot.factors, outcome.factor_weights, strict=True)}
        return Response(WhatIfOutcomeSerializer(vars(outcome) | {"weights": weights, "modes": modes}).data)


def _threshold(snapshot: Snapshot, threshold: Threshold) -> dict[str, Any]:
    def with_ids(change: Change | None) -> Change | None:
        if not change:
            return None
        enters, leaves = ([snapshot.modes[at].id for at in way] for way in (change.enters, change.leaves))
        return Change(change.weight, enters, leaves)

    sides = {"below": with_ids(threshold.below), "above": with_ids(threshold.above)}
    return {"factor": snapshot.factors[threshold.factor].key, "weight": threshold.weight} | sides
