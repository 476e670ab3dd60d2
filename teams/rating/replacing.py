"""The agreed values that a round's ratings replace: a warning before the reveal, and their levels after."""

from math import isfinite
from typing import NamedTuple

from django.db.models import Count, Exists, OuterRef
from django.utils.translation import gettext_noop

from teams.fmea.models import SEVERITY
from teams.fmea.net import Net
from teams.models import AgreedValue, Project, Rating, Round
from teams.projects.changes import as_text
from teams.rating.recounting import CellKey, Tally, recount, standing_tallies

REPLACED = gettext_noop("New ratings replaced an agreed value")


class LoneAnswers(NamedTuple):
    """In how many cells the reveal would put a single answer in the place of the team's."""

    over_agreed: int = 0
    over_ratings: int = 0


def lone_answers(round: Round) -> LoneAnswers:
    """An abstention is counted like any answer, since to tell them apart would disclose it."""
    if not round.is_open or round.stage != Round.Stage.CURRENT:
        return LoneAnswers()
    project = round.project
    answers = round.ratings.filter(mode__archived_at=None).values_list("mode", "factor__key")
    lone = {(pk, key) for pk, key, _one in answers.annotate(count=Count("pk")).filter(count=1).order_by()}
    if not lone:
        return LoneAnswers()
    standing = standing_tallies(project) if project.anonymous or round.afresh else {}
    if project.anonymous:
        new = dict.fromkeys(lone, Tally(1, 1))
        lone -= set(recount(standing, new, raters=project.members.raters().count()).set_aside)
    agreed = set(AgreedValue.objects.filter(factor__project=project).values_list("mode", "factor__key"))
    if project.is_linked:
        # A row's own agreed severity gives way when one of its effects is rated.
        rows = Net(project).effects_by_row()
        agreed |= {(effect, SEVERITY) for pk in rows if (pk, SEVERITY) in agreed for effect in rows[pk]}
    outvoted = {cell for cell in lone - agreed if cell in standing and standing[cell].levels > 1}
    return LoneAnswers(len(lone & agreed), len(outvoted))


def replaced_in(round: Round) -> dict[CellKey, float]:
    """The agreed levels that this round's ratings replaced."""
    return {cell: level for cell, round_id, level in _replacements(round.project) if round_id == round.pk}


def replaced_levels(project: Project) -> dict[CellKey, float]:
    """Each cell's last replaced level, for as long as one of the ratings that replaced it counts."""
    last = {cell: (round_id, level) for cell, round_id, level in _replacements(project)}
    if not last:
        return {}
    recorded = project.events.filter(verb=REPLACED, mode=OuterRef("mode"))
    counting = Rating.objects.counted(project).filter(Exists(recorded), level__isnull=False)
    found = set(counting.values_list("round", "mode", "factor__key").distinct())
    return {cell: level for cell, (round_id, level) in last.items() if (round_id, *cell) in found}


def _replacements(project: Project) -> list[tuple[CellKey, int, float]]:
    """From the history, oldest first: each cell, the round's id, and the level."""
    events = project.events.filter(verb=REPLACED, mode__isnull=False).order_by("pk")
    if not (lines := list(events.values_list("mode", "subject", "note", "at", "before"))):
        return []
    rounds = {as_text(round): round for round in project.rounds.all()}
    tops = {factor.key: factor.levels for factor in project.factors.all()}
    return [
        ((pk, key), round.pk, level)
        for pk, key, name, at, before in lines
        # An import that is undone leaves its lines, and its number goes to a later round.
        if (round := rounds.get(name)) and round.revealed_at and round.revealed_at <= at
        if 1 <= (level := _level(before)) <= tops.get(key, 0)
    ]


def _level(text: str) -> float:
    """A project file's history can hold any text."""
    try:
        return float(text) if isfinite(float(text)) else 0
    except ValueError:
        return 0
