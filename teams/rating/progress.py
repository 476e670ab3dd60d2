"""Who has answered what in a round. Never the answers themselves, and in an anonymous project no names."""

from collections.abc import Sequence
from dataclasses import dataclass

from django.db.models import Count

from teams.models import Member, Round, RoundItem


@dataclass(frozen=True)
class RaterProgress:
    """In an anonymous project `member` is a blank one, with no id and no name."""

    member: Member
    answered: int
    done: bool


@dataclass(frozen=True)
class Progress:
    cells: int
    raters: list[RaterProgress]

    @property
    def answered(self) -> int:
        return sum(rater.answered for rater in self.raters)

    @property
    def expected(self) -> int:
        return self.cells * len(self.raters)

    @property
    def waiting_for(self) -> list[Member]:
        return [rater.member for rater in self.raters if not rater.done]

    @property
    def finished(self) -> int:
        return len(self.raters) - len(self.waiting_for)


def progress_of(round: Round, *, mode_id: int | None = None) -> Progress:
    """Progress over the whole round, or on one of its modes."""
    project = round.project
    scope = {"mode_id": mode_id} if mode_id else {"mode__archived_at": None}
    factor_count = project.factors.count()
    cells = sum(
        len(keys) or factor_count for keys in round.items.filter(**scope).values_list("factors", flat=True)
    )
    counts = dict(round.ratings.filter(**scope).values_list("member").annotate(Count("pk")).order_by())
    answered = [(rater, counts.get(rater.pk, 0)) for rater in project.members.raters()]
    if project.anonymous:
        # Even a total by name tells, when it is watched as it grows or a round has few cells.
        answered = [
            (Member(), count) for count in sorted((count for _rater, count in answered), reverse=True)
        ]
    return Progress(cells, [RaterProgress(rater, count, count >= cells) for rater, count in answered])


def answers_by_mode(round: Round, items: Sequence[RoundItem]) -> dict[tuple[int, int], int]:
    """How many cells each (mode id, member id) has answered."""
    ratings = round.ratings.filter(mode__in=[item.mode_id for item in items])
    counts = ratings.values_list("mode", "member").annotate(Count("pk")).order_by()
    return {(mode_id, member_id): count for mode_id, member_id, count in counts}
