"""Ranked modes with their actions: what is covered, what is not, and what risk remains."""

from collections import defaultdict
from dataclasses import dataclass

from analysis.results.ranking_results import RankingResults
from analysis.results.residual_risk import Risk
from analysis.results.snapshot import ModeEntry
from teams.actions.services import levels_after, project_actions
from teams.models import Action, Project


@dataclass(frozen=True)
class Tracked:
    mode: ModeEntry
    rank: int | None
    before: Risk | None
    after: Risk | None  # None until an action states a new level
    actions: list[Action]
    no_action_reason: str

    @property
    def is_uncovered(self) -> bool:
        """A High priority with neither a standing action nor a recorded reason for none."""
        standing = any(action.status != Action.Status.NOT_IMPLEMENTED for action in self.actions)
        return (
            bool(self.before and self.before.priority == "H") and not standing and not self.no_action_reason
        )


def track(project: Project, ranking: RankingResults | None) -> list[Tracked]:
    """Every active mode in the order of the ranking, and then those that it does not hold."""
    actions = defaultdict(list)
    for action in project_actions(project).select_related("owner"):
        actions[action.mode_id].append(action)
    active = project.modes.active().values_list("pk", "code", "item", "name", "cause", "no_action_reason")
    modes = {
        pk: (ModeEntry(pk, code, item, name, cause), reason) for pk, code, item, name, cause, reason in active
    }
    tracked = []
    for row in ranking.order if ranking else ():
        assert ranking
        if entry := modes.pop(ranking.mode(row).id, None):
            mode, reason = entry
            before, levels = ranking.risk(row), levels_after(actions[mode.id])
            after = before.after(levels) if levels else None
            tracked.append(Tracked(mode, ranking.ranks[row], before, after, actions[mode.id], reason))
    return tracked + [
        Tracked(mode, None, None, None, actions[mode.id], reason) for mode, reason in modes.values()
    ]
