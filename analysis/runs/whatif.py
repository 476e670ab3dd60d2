"""Trying changes on a run, with nothing saved."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from django.utils.translation import gettext as _

from analysis.engine.effects import SEVERITY
from analysis.engine.errors import InputError
from analysis.engine.trust.whatif import WhatIf, what_if
from analysis.results.snapshot import Snapshot
from teams.common.errors import RefusedError
from teams.models import Project


class TriedCell(NamedTuple):
    mode: int  # ids, both
    factor: str
    level: float
    effect: int | None = None


def expert_choices(project: Project, snapshot: Snapshot) -> dict[str, int]:
    """Those who can be left out: each one's index by their name."""
    if project.anonymous:
        return {}
    places = {expert.id: index for index, expert in enumerate(snapshot.experts)}
    return {name: places[pk] for pk, name in project.members.filter(pk__in=places).values_list("pk", "name")}


def try_changes(
    project: Project,
    snapshot: Snapshot,
    *,
    weights: Mapping[str, float] | None = None,
    without: str = "",
    cells: Sequence[TriedCell] = (),
) -> WhatIf:
    """`without` is an expert's name."""
    modes = {mode.id: index for index, mode in enumerate(snapshot.modes)}
    factors = {factor.key: index for index, factor in enumerate(snapshot.factors)}
    if without and project.anonymous:
        message = _(
            "In an anonymous project nobody can be left out: the difference would show their ratings."
        )
        raise RefusedError(message, field="without")
    experts = expert_choices(project, snapshot) if without else {}
    if without and without not in experts:
        raise RefusedError(_("This run has no expert called %(name)s.") % {"name": without}, field="without")
    for key in {*(weights or ()), *(cell.factor for cell in cells)} - factors.keys():
        raise RefusedError(_("This run has no factor “%(key)s”.") % {"key": key}, field="factor")
    for mode_id in {cell.mode for cell in cells} - modes.keys():
        raise RefusedError(_("This run has no failure mode %(id)s.") % {"id": mode_id}, field="mode")
    try:
        return what_if(
            snapshot.panel,
            factor_weights=[weights.get(f.key, f.weight) for f in snapshot.factors] if weights else None,
            without_expert=experts.get(without),
            cells=[
                (_subject(snapshot, modes[cell.mode], cell), factors[cell.factor], cell.level)
                for cell in cells
            ],
            **snapshot.decision,
        )
    except InputError as error:
        raise RefusedError(str(error)) from error


def _subject(snapshot: Snapshot, index: int, cell: TriedCell) -> int:
    """The index of the row or the effect that the level is for."""
    if cell.effect is None:
        return int(snapshot.panel.severity_sources[index]) if cell.factor == SEVERITY else index
    if cell.factor != SEVERITY:
        raise RefusedError(_("An effect has only a severity."), field="factor")
    if index not in snapshot.rows_by_effect.get(cell.effect, ()):
        message = _("In this ranking %(mode)s has no effect %(id)s.")
        raise RefusedError(message % {"mode": snapshot.modes[index].code, "id": cell.effect}, field="effect")
    return [subject.id for subject in snapshot.subjects].index(cell.effect)
