"""How the spread narrows by round. It is the spread of the votes that counted, carried ones included."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from statistics import fmean

from django.core.cache import cache
from django.db.models import Max, Min, Q

from analysis.meeting.effects import hidden_severities
from teams.fmea.models import SEVERITY
from teams.fmea.net import Net
from teams.models import Project, Rating, Round, RoundItem
from teams.rating.recounting import CellKey

Levels = dict[CellKey, list[float]]  # of each cell, at least the lowest and the highest


@dataclass(frozen=True)
class Narrowing:
    """A round's mean spread, and on the cells that it asked again, the spread before and after."""

    number: int
    cells: int
    spread: float
    repeated: int
    before: float | None
    after: float | None


def narrowing(project: Project) -> list[Narrowing]:
    revealed = project.rounds.filter(stage=Round.Stage.CURRENT, revealed_at__isnull=False)
    rounds = list(revealed.order_by("revealed_at"))
    if not rounds:
        return []
    # A revealed round changes only with the effects, so this is worth keeping.
    net = Net(project)
    copies = RoundItem.objects.filter(round__in=rounds).count() if net.effects else 0
    structure = hash((copies, *((row, *effects) for row, effects in net.effects_by_row().items())))
    key = f"narrowing:{project.pk}:{len(rounds)}:{rounds[-1].revealed_at.timestamp()}"  # type: ignore[union-attr]
    key = f"{key}:{project.anonymous}:{structure}"
    return cache.get_or_set(key, lambda: _narrowing(net, rounds), timeout=3600) or []


def _narrowing(net: Net, rounds: list[Round]) -> list[Narrowing]:
    given, still_counting = _levels_by_round(net, rounds)
    carried, asked = _carried_levels(net.project, rounds[:-1]), _asked_cells(net.project, rounds)
    latest: Levels = {}
    counting: Levels = defaultdict(list)
    steps = []
    for round in rounds:
        for cell, levels in still_counting[round.pk].items():
            counting[cell] += levels
        if not (own := given[round.pk]):
            continue
        # A cell that was asked and not answered is as disputed as it was.
        now = {cell: latest[cell] for cell in asked[round.pk] if cell in latest} | {
            cell: levels + carried.get((round.pk, cell), []) + counting[cell] for cell, levels in own.items()
        }
        now = {cell: levels for cell, levels in now.items() if levels}
        if not now:
            continue
        again = [cell for cell in now if cell in latest]
        before, after = (_mean_spread(side, again) if again else None for side in (latest, now))
        steps.append(Narrowing(round.number, len(now), _mean_spread(now, now), len(again), before, after))
        latest |= now
    return steps


def _mean_spread(levels: Levels, cells: Iterable[CellKey]) -> float:
    return fmean(max(levels[cell]) - min(levels[cell]) for cell in cells)


def _levels_by_round(net: Net, rounds: list[Round]) -> tuple[dict[int, Levels], dict[int, Levels]]:
    """Each round's own levels, and those of them that count today."""
    ratings, counts = Rating.objects.filter(round__in=rounds), Q(counts=True)
    hidden = hidden_severities(net, ratings)
    spans = ratings.values_list("round", "mode", "factor__key").annotate(
        low=Min("level"),
        high=Max("level"),
        least=Min("level", filter=counts),
        most=Max("level", filter=counts),
    )
    given: dict[int, Levels] = defaultdict(dict)
    counting: dict[int, Levels] = defaultdict(dict)
    for round_id, pk, key, low, high, least, most in spans.order_by():
        if key != SEVERITY or (round_id, pk) not in hidden:
            given[round_id][pk, key] = [] if low is None else [low, high]
            counting[round_id][pk, key] = [] if least is None else [least, most]
    return given, counting


def _asked_cells(project: Project, rounds: list[Round]) -> dict[int, list[CellKey]]:
    keys = list(project.factors.values_list("key", flat=True))
    items = RoundItem.objects.filter(round__in=rounds[1:], mode__archived_at=None)
    asked: dict[int, list[CellKey]] = defaultdict(list)
    for round_id, pk, factors in items.values_list("round", "mode", "factors"):
        asked[round_id] += [(pk, key) for key in factors or keys]
    return asked


def _carried_levels(project: Project, rounds: list[Round]) -> dict[tuple[int, CellKey], list[float]]:
    """By round and cell, the earlier votes that counted beside its own, though they may not today.

    They follow from who answered, which nothing may in an anonymous project.
    """
    if project.anonymous or all(round.afresh for round in rounds[1:]):
        return {}
    votes: dict[int, dict[CellKey, dict[int, float | None]]] = defaultdict(lambda: defaultdict(dict))
    columns = ("round", "mode", "factor__key", "member", "level")
    ratings = Rating.objects.filter(round__in=rounds).values_list(*columns)
    for round_id, pk, key, member, level in ratings.iterator(20_000):
        votes[round_id][pk, key][member] = level
    standing: dict[CellKey, dict[int, float | None]] = {}
    carried = {}
    for round in rounds:
        for cell, new in votes[round.pk].items():
            replaces_all = round.afresh and any(level is not None for level in new.values())
            standing[cell] = new if replaces_all else standing.get(cell, {}) | new
            carried[round.pk, cell] = [level for level in standing[cell].values() if level is not None]
    return carried
