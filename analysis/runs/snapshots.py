"""Freezes a project's revealed ratings, weights and settings."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import chain

import numpy as np
from django.db.models import QuerySet

from analysis.engine.arrays import Floats
from analysis.engine.panel import CONFIDENCE_ALPHA
from analysis.engine.ranking import clean_parameters
from analysis.models import RankingSettings
from analysis.results.snapshot import ExpertEntry, FactorEntry, ModeEntry, Snapshot
from analysis.results.stored_text import EQUAL_WEIGHTS
from analysis.runs.weights import expert_weights, factor_weights
from teams.fmea.models import SEVERITY
from teams.fmea.net import Net
from teams.models import AgreedValue, Project, Rating, Round
from teams.projects.changes import lock_project, reading_project
from teams.rating.replacing import replaced_levels


def take_snapshot(project_id: int) -> tuple[Snapshot, int]:
    """The project as it stands, and its change number."""
    with reading_project(project_id) as project:
        return snapshot_of(project, Rating.objects.counted(project)), project.change_number


def snapshot_of(project: Project, ratings: QuerySet[Rating]) -> Snapshot:
    """A snapshot with the given revealed ratings. Call it while the project is held still."""
    settings = RankingSettings.of(project)
    rows = project.modes.active().values_list("pk", "code", "item", "name", "cause")
    modes, net = [ModeEntry(*row) for row in rows], Net(project)
    factors, members = list(project.factors.all()), list(project.members.all())
    reached = net.effects_by_row() if any(factor.key == SEVERITY for factor in factors) else {}
    in_use = sorted({pk for ids in reached.values() for pk in ids})
    effects = [ModeEntry(pk, net.effects[pk].code, "", net.effects[pk].name) for pk in in_use]
    mode_index = {mode.id: index for index, mode in enumerate(modes + effects)}
    links = [(mode_index[row], mode_index[pk] - len(modes)) for row, ids in reached.items() for pk in ids]
    factor_index = {factor.pk: index for index, factor in enumerate(factors)}

    given = ratings.filter(level__isnull=False, mode__archived_at=None)
    answers = given.values_list("mode_id", "factor_id", "member_id", "level", "confidence").iterator(20_000)
    rated = _table(
        (
            (mode_index[mode], factor_index[factor], member, level, CONFIDENCE_ALPHA.get(confidence, 1.0))
            for mode, factor, member, level, confidence in answers
            if mode in mode_index
        ),
        columns=5,
    )
    expert_ids, rated[:, 2] = np.unique(rated[:, 2], return_inverse=True)
    # A fixed order makes the seeded stability draws the same on every database.
    rated = rated[np.lexsort(rated[:, 2::-1].T)]
    agreed_rows = AgreedValue.objects.filter(factor__project=project, mode__archived_at=None)
    agreed = sorted(
        (mode_index[mode], factor_index[factor], level)
        for mode, factor, level in agreed_rows.values_list("mode_id", "factor_id", "level")
        if mode in mode_index
    )

    column = {factor.key: index for index, factor in enumerate(factors)}
    replaced = sorted(
        (mode_index[mode], column[key], level)
        for (mode, key), level in replaced_levels(project).items()
        if mode in mode_index
    )

    experts = [member for member in members if member.pk in expert_ids]
    by_expert = expert_weights(settings.expert_source, experts)
    by_factor = factor_weights(
        settings.factor_source, factors, members=members, expert_source=settings.expert_source
    )
    snapshot = Snapshot(
        modes=modes,
        effects=effects,
        links=np.array(links, dtype=np.intp).reshape(-1, 2),
        failures=_first_rows(modes, net),
        factors=[
            FactorEntry(f.key, f.name, f.levels, w) for f, w in zip(factors, by_factor.shares, strict=True)
        ],
        experts=[ExpertEntry(expert.pk, w) for expert, w in zip(experts, by_expert.shares, strict=True)],
        ratings=rated,
        agreed=_table(agreed, columns=3),
        replaced=_table(replaced, columns=3),
        combine=settings.combine,
        parameters=clean_parameters(settings.parameters),
        decide_by=settings.decide_by,
        consensus_methods=settings.consensus_methods,
        factor_source=RankingSettings.FactorSource.EQUAL.value
        if by_factor.problem
        else settings.factor_source,
        expert_source=RankingSettings.ExpertSource.EQUAL.value
        if by_expert.problem
        else settings.expert_source,
        tolerance=project.tolerance,
        notes=[
            f"{weights.stored_problem} {EQUAL_WEIGHTS}"
            for weights in (by_factor, by_expert)
            if weights.problem
        ],
    )
    return snapshot.with_stand_ins() if project.anonymous else snapshot


def team_values_of(snapshot: Snapshot) -> dict[int, dict[str, float]]:
    """The team value of each cell that has one, by mode id and factor key."""
    keys = [factor.key for factor in snapshot.factors]
    return {
        mode.id: {key: value for key, value in zip(keys, row, strict=True) if not np.isnan(value)}
        for mode, row in zip(snapshot.modes, snapshot.panel.all_team_values.tolist(), strict=True)
    }


def team_values_of_round(round: Round) -> dict[int, dict[str, float]]:
    """The team values of a revealed round's own ratings."""
    with lock_project(round.project_id) as project:
        snapshot = snapshot_of(project, Rating.objects.revealed(project).filter(round=round))
    return team_values_of(replace(snapshot, agreed=np.empty((0, 3))))


def _first_rows(modes: list[ModeEntry], net: Net) -> list[int]:
    if not net.rows:
        return []
    firsts: dict[int, int] = {}
    return [
        firsts.setdefault(net.rows[mode.id], index) if mode.id in net.rows else index
        for index, mode in enumerate(modes)
    ]


def _table(rows: Iterable[tuple[float | None, ...]], *, columns: int) -> Floats:
    return np.fromiter(chain.from_iterable(rows), dtype=float).reshape(-1, columns)
