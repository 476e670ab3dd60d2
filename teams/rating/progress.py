"""Who has answered what in a round. Never the answers themselves, and in an anonymous project no names."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from django.db.models import Count, Exists, OuterRef, QuerySet

from teams.fmea.models import SEVERITY
from teams.fmea.net import Net
from teams.models import Member, Rating, Round, RoundItem
from teams.rating.addressing import Addresses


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
    """Progress over the whole round, or on one row and its effects."""
    project = round.project
    scope: dict[str, Any] = {"mode__archived_at": None}
    if mode_id:
        scope = {"mode__in": [mode_id, *Addresses(project).effects_of(mode_id)]}
    asked = dict(round.items.filter(**scope).values_list("mode", "factors"))
    ratings = round.ratings.filter(**scope)
    counts = Counter(dict(ratings.values_list("member").annotate(Count("pk")).order_by()))
    if effects := set(round.items.filter(mode__is_effect=True).values_list("mode", flat=True)):
        unused = effects - Net(project).rows_by_effect().keys()
        asked = {pk: keys for pk, keys in asked.items() if pk not in unused}
        counts.subtract(member for _pk, member in _unasked_severities(ratings, asked))
    factor_count = project.factors.count()
    cells = sum(len(keys) or factor_count for keys in asked.values())
    raters = project.members.raters()
    if project.anonymous:
        # Whoever has answered stays counted, or a change of role would show which rows were theirs.
        raters |= project.members.filter(Exists(round.ratings.filter(member=OuterRef("pk"))))
    answered = [(rater, counts.get(rater.pk, 0)) for rater in raters]
    if project.anonymous:
        # Even a total by name tells, when it is watched as it grows or a round has few cells.
        answered = [
            (Member(), count) for count in sorted((count for _rater, count in answered), reverse=True)
        ]
    return Progress(cells, [RaterProgress(rater, count, count >= cells) for rater, count in answered])


def answers_by_mode(round: Round, items: Sequence[RoundItem]) -> dict[tuple[int, int], int]:
    """How many of its questions each (row's or effect's id, member id) has answered."""
    asked = {item.mode_id: item.factors for item in items}
    ratings = round.ratings.filter(mode__in=asked)
    counts = ratings.values_list("mode", "member").annotate(Count("pk")).order_by()
    given = Counter({(mode_id, member_id): count for mode_id, member_id, count in counts})
    return given - Counter(_unasked_severities(ratings, asked))


def _unasked_severities(ratings: QuerySet[Rating], asked: dict[int, list[str]]) -> list[tuple[int, int]]:
    """Such as a linked row's own: it is kept, but answers no question. Each is (its id, its author's)."""
    severities = ratings.filter(factor__key=SEVERITY).values_list("mode", "member")
    wanted = {pk for pk, keys in asked.items() if not keys or SEVERITY in keys}
    return [(pk, member) for pk, member in severities if pk not in wanted]
