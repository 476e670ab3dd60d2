"""Rating again in an anonymous project: a cell's new answers replace all its earlier ones, or none.

Were each to replace its own author's, whatever dropped out would be that person's.
"""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from django.db.models import Count, QuerySet
from django.utils.translation import gettext_noop

from teams.models import Event, LateAnswer, Project, Rating, Round
from teams.projects.changes import Change

SET_ASIDE = gettext_noop("Too few answered again, so the earlier ratings stand")
THINNED = gettext_noop("Fewer answers replaced all the earlier ones")
_BATCH = 900

CellKey = tuple[int, str]  # a mode's id and a factor's key


class Tally(NamedTuple):
    """How many answered a cell, and how many of them gave a level."""

    answers: int
    levels: int


class Recount(NamedTuple):
    """Cells where the earlier ratings stand, and cells where fewer answers than before replace them."""

    set_aside: list[CellKey]
    thinned: list[CellKey]


def tallies(ratings: QuerySet[Rating]) -> dict[CellKey, Tally]:
    rows = ratings.values_list("mode", "factor__key").annotate(Count("pk"), Count("level")).order_by()
    return {(mode, key): Tally(answers, levels) for mode, key, answers, levels in rows}


def standing_tallies(project: Project) -> dict[CellKey, Tally]:
    """The cells in which a level counts now, archived ones included."""
    standing = tallies(Rating.objects.filter(mode__project=project, counts=True))
    return {cell: tally for cell, tally in standing.items() if tally.levels}


def answers_needed(*, before: int, raters: int) -> int:
    """More than half as many as before, or as the team has now. One is enough only in a team of one."""
    return 1 if max(before, raters) == 1 else max(2, min(before, raters) // 2 + 1)


def recount(
    standing: Mapping[CellKey, Tally], new: Mapping[CellKey, Tally], *, raters: int, from_file: bool = False
) -> Recount:
    """Only numbers of answers decide, never their authors."""
    outcome = Recount([], [])
    for cell in sorted(standing.keys() & new.keys()):
        before = standing[cell].answers
        needed = answers_needed(before=before, raters=raters)
        # Whoever uploads a file has read it, so a lone rating in it needs no company.
        if not new[cell].levels or new[cell].answers < (min(needed, before) if from_file else needed):
            outcome.set_aside.append(cell)
        elif new[cell].answers < before:
            outcome.thinned.append(cell)
    return outcome


def set_aside_too_few(round: Round, change: Change) -> None:
    """At the reveal, take out the answers that are too few to replace a cell's earlier ones.

    They are kept as late answers, which only their authors can read: shown, they would be one person's.
    """
    project = change.actor.project
    standing, new = standing_tallies(project), tallies(round.ratings.all())
    outcome = recount(standing, new, raters=project.members.raters().count())
    _record(change, round, SET_ASIDE, outcome.set_aside)
    _record(change, round, THINNED, outcome.thinned)
    if not (cells := set(outcome.set_aside)):
        return
    places = round.ratings.values_list("pk", "mode", "factor__key")
    ids = [pk for pk, mode, key in places.iterator() if (mode, key) in cells]
    names = [field.attname for field in LateAnswer._meta.fields if not field.primary_key]
    for start in range(0, len(ids), _BATCH):
        batch = Rating.objects.filter(pk__in=ids[start : start + _BATCH])
        LateAnswer.objects.bulk_create(LateAnswer(**values) for values in batch.values(*names))
        batch.delete()


def recorded(round: Round, verb: str) -> QuerySet[Event]:
    """The history's line for each cell that a round's reveal set aside, or thinned."""
    assert round.revealed_at
    return round.project.events.filter(verb=verb, at=round.revealed_at).order_by("pk")


def _record(change: Change, round: Round, verb: str, cells: Iterable[CellKey]) -> None:
    assert round.revealed_at
    for mode_id, key in cells:
        change.record(verb, key, mode=mode_id, note=round)
        # The moment is what ties a line to its round, in any language and in a project file.
        change.events[-1].at = round.revealed_at
