"""What each effect reaches, which rows depart from theirs, and what a merge would do to the severities."""

from dataclasses import dataclass

from teams.fmea.net import Net
from teams.fmea.severity import Severity, own_severities, severity_of
from teams.models import Effect, Project


@dataclass
class MergeOutcome:
    """What keeping one effect of a pair does to the rows that either reaches."""

    keep: Effect
    level: float | None  # its severity afterwards
    raised: int = 0
    lowered: int = 0
    newly_rated: int = 0

    @property
    def changed(self) -> int:
        return self.raised + self.lowered + self.newly_rated


class EffectReview:
    def __init__(self, project: Project) -> None:
        self.net, self.own = Net(project), own_severities(project)
        self.effects_by_row, self.rows_by_effect = self.net.effects_by_row(), self.net.rows_by_effect()

    def departures(self) -> list[tuple[int, Severity]]:
        rows = ((pk, effects) for pk, effects in self.effects_by_row.items() if pk in self.own)
        severities = ((pk, severity_of(pk, effects, self.own)) for pk, effects in rows)
        return [(pk, severity) for pk, severity in severities if severity.is_departure]

    def merge_outcome(self, keep: Effect, other: Effect) -> MergeOutcome:
        outcome = MergeOutcome(keep, self.own.get(keep.pk, self.own.get(other.pk)))
        own = self.own if outcome.level is None else self.own | {keep.pk: outcome.level}
        for pk in {*self.rows_by_effect.get(keep.pk, ()), *self.rows_by_effect.get(other.pk, ())}:
            effects = self.effects_by_row[pk]
            before = severity_of(pk, effects, self.own).level
            after = severity_of(pk, {*effects, keep.pk} - {other.pk}, own).level
            if before is None or after is None:
                outcome.newly_rated += after is not None
            else:
                outcome.raised += round(after - before, 9) > 0
                outcome.lowered += round(after - before, 9) < 0
        return outcome

    def merge_warning(self, one: Effect, other: Effect) -> str:
        """Equal for as long as the page's warning about this pair stays true."""
        outcomes = (self.merge_outcome(one, other), self.merge_outcome(other, one))
        return " ".join(f"{each.level}:{each.raised}:{each.lowered}:{each.newly_rated}" for each in outcomes)
