"""Effects among a round's cells, as the project stands now."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from django.db.models import Count, Max, Min, Q, QuerySet, Sum

from analysis.results.reach import MOST_NAMED, Reach
from teams.fmea.models import SEVERITY
from teams.fmea.net import Net
from teams.models import Rating


class RoundCell(NamedTuple):
    round: int
    subject: int  # a row's id or an effect's


def reaches(net: Net, ids: Iterable[int]) -> dict[int, Reach]:
    """For those of the ids that belong to an effect in use."""
    rows_by_effect = net.rows_by_effect()
    firsts: dict[int, dict[int, int]] = {pk: {} for pk in ids if pk in rows_by_effect}
    for pk, by_failure in firsts.items():
        for row in rows_by_effect[pk]:
            by_failure.setdefault(net.rows[row], row)
    named = {pk: list(by_failure.values())[:MOST_NAMED] for pk, by_failure in firsts.items()}
    rows = net.project.modes.in_bulk({row for each in named.values() for row in each})
    return {
        pk: Reach(net.effects[pk], [rows[row] for row in each], len(firsts[pk]), len(rows_by_effect[pk]))
        for pk, each in named.items()
    }


def hidden_severities(net: Net, ratings: QuerySet[Rating]) -> set[RoundCell]:
    """The severities among these ratings that would stand twice, or for nothing.

    Linking copies a row's ratings to its effect, in the same round, and an effect can lose all its rows.
    """
    if not net.effects:
        return set()
    found = (
        ratings.filter(factor__key=SEVERITY)
        .values_list("round", "mode")
        .annotate(
            counted=Count("pk", filter=Q(counts=True)),
            n=Count("level"),
            low=Min("level"),
            high=Max("level"),
            sum=Sum("level"),
        )
        .order_by()
    )
    cells: Mapping[RoundCell, tuple[int, list[float]]] = {
        RoundCell(round, pk): (counted, levels) for round, pk, counted, *levels in found
    }
    effects_by_row, in_use = net.effects_by_row(), net.rows_by_effect()

    def is_hidden(cell: RoundCell) -> bool:
        if cell.subject in net.effects:
            return cell.subject not in in_use
        counted, levels = cells[cell]
        of_effects = (cells.get(RoundCell(cell.round, pk)) for pk in effects_by_row.get(cell.subject, ()))
        return not counted and any(each and each[1] == levels for each in of_effects)

    return set(filter(is_hidden, cells))
