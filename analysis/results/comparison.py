"""What changed between two rankings of one project."""

from dataclasses import dataclass

from analysis.results.ranking_results import RankingResults
from analysis.results.snapshot import ModeEntry


@dataclass(frozen=True)
class Side:
    rank: int
    team: dict[str, float]
    priority: str


@dataclass(frozen=True)
class Difference:
    """A side is None where that ranking does not hold the mode."""

    mode: ModeEntry
    before: Side | None
    after: Side | None

    @property
    def rise(self) -> int:
        return self.before.rank - self.after.rank if self.before and self.after else 0

    @property
    def is_changed(self) -> bool:
        return self.before != self.after


def compare(before: RankingResults, after: RankingResults, *, method: str = "") -> list[Difference]:
    """Every mode that either ranks, in the later order: by one method, or else as each decides."""
    old, new = _sides(before, method), _sides(after, method)
    return [
        Difference(mode, old[pk][1] if pk in old else None, new[pk][1] if pk in new else None)
        for pk, (mode, _side) in (new | {pk: entry for pk, entry in old.items() if pk not in new}).items()
    ]


def changed_settings(before: RankingResults, after: RankingResults) -> list[tuple[str, str, str]]:
    """Each setting that differs, with its two values."""
    old, new = _settings(before), _settings(after)
    return [
        (name, old.get(name, ""), new.get(name, "")) for name in old | new if old.get(name) != new.get(name)
    ]


def _sides(ranking: RankingResults, method: str) -> dict[int, tuple[ModeEntry, Side]]:
    ranks = ranking.methods[method].ranks if method in ranking.methods else ranking.ranks
    sides = {}
    for row in sorted(ranking.order, key=ranks.__getitem__):
        mode, risk = ranking.mode(row), ranking.risk(row)
        sides[mode.id] = (mode, Side(ranks[row], risk.levels, risk.priority))
    return sides


def _settings(ranking: RankingResults) -> dict[str, str]:
    snapshot = ranking.snapshot
    return {
        "decide_by": ranking.decided_by,
        "consensus_methods": ", ".join(ranking.assessment.consensus.methods),
        "team.combine": snapshot.combine,
        "experts": str(len(snapshot.experts)),
        "expert_weights": snapshot.expert_source,
        **{f"weight.{factor.key}": f"{factor.weight:.3f}" for factor in snapshot.factors},
        **{
            f"{method}.{name}": str(value)
            for method, values in snapshot.parameters.items()
            for name, value in values.items()
            if value is not None
        },
    }
