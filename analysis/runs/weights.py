"""Factor and expert weights from each of their sources."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from django.db.models import Exists, OuterRef, Q

from analysis.engine.arrays import Floats
from analysis.engine.errors import InputError
from analysis.engine.weights.ahp import fuzzy_ahp
from analysis.engine.weights.experts import expert_points
from analysis.engine.weights.rough import rough_importance
from analysis.models import RankingSettings
from analysis.results import stored_text
from teams.models import Factor, Member, Project, Rating

FactorSource = RankingSettings.FactorSource
ExpertSource = RankingSettings.ExpertSource


@dataclass(frozen=True)
class Weights:
    """Shares that sum to 1. Where the source cannot be used yet they are equal, and `problem` says why."""

    shares: list[float]
    stored_problem: str = ""
    answers: int = 0
    consistency_ratio: float | None = None

    @property
    def problem(self) -> str:
        return stored_text.translated_note(self.stored_problem)


def weighed_experts(project: Project) -> list[Member]:
    """Those who rate now, and those whose earlier ratings still count, unless that is a secret."""
    if project.anonymous:
        return list(project.members.raters())
    has_rated = Exists(Rating.objects.filter(member=OuterRef("pk"), counts=True))
    return list(project.members.filter(Q(rates=True, removed_at=None) | has_rated))


def expert_weights(source: str, experts: Sequence[Member]) -> Weights:
    if source == ExpertSource.TYPED:
        return _rescaled([expert.weight for expert in experts], stored_text.NO_EXPERT_WEIGHT)
    if source == ExpertSource.POINTS:
        if missing := [expert.name for expert in experts if not expert.profile]:
            problem = stored_text.NO_POINTS % {"names": ", ".join(missing)}
            return _equal(len(experts), problem)
        return _rescaled([expert_points(**expert.profile) for expert in experts], "")
    return _equal(len(experts))


def factor_weights(
    source: str, factors: Sequence[Factor], *, members: Sequence[Member], expert_source: str
) -> Weights:
    keys = [factor.key for factor in factors]
    if source == FactorSource.TYPED:
        return _rescaled([factor.weight for factor in factors], stored_text.NO_FACTOR_WEIGHT)
    if source == FactorSource.IMPORTANCE:
        judges = [member for member in members if member.importance]
        if missing := [f.name for f in factors if not any(f.key in judge.importance for judge in judges)]:
            problem = stored_text.NO_IMPORTANCE % {"names": ", ".join(missing)}
            return _equal(len(keys), problem)
        answers = [[judge.importance.get(key, np.nan) for judge in judges] for key in keys]
        return Weights(rough_importance(answers).weights.tolist(), answers=len(judges))
    if source == FactorSource.PAIRWISE:
        judges = [member for member in members if member.comparisons]
        try:
            matrices = [comparison_matrix(judge.comparisons, keys) for judge in judges]
            pooled = fuzzy_ahp(matrices, expert_weights(expert_source, judges).shares)
        except InputError:
            return _equal(len(keys), stored_text.TOO_FEW_PAIRS)
        return Weights(
            pooled.weights.tolist(), answers=len(judges), consistency_ratio=pooled.consistency_ratio
        )
    return _equal(len(keys))


def comparison_matrix(comparisons: dict[str, int], keys: list[str]) -> Floats:
    matrix = np.where(np.eye(len(keys)), 1.0, np.nan)
    for i, first in enumerate(keys):
        for j, second in enumerate(keys):
            if strength := comparisons.get(f"{first}:{second}"):
                matrix[i, j] = strength if strength > 0 else -1 / strength
                matrix[j, i] = 1 / matrix[i, j]
    return matrix


def _equal(count: int, problem: str = "") -> Weights:
    return Weights([1 / count for _each in range(count)], problem)


def _rescaled(values: Sequence[float], if_all_zero: str) -> Weights:
    total = sum(values)
    return (
        Weights([value / total for value in values])
        if total
        else _equal(len(values), if_all_zero if values else "")
    )
