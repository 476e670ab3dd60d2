"""Trying changes on a run, with nothing saved."""

from collections.abc import Mapping, Sequence

from django.utils.translation import gettext as _

from analysis.engine.errors import InputError
from analysis.engine.trust.whatif import WhatIf, what_if
from analysis.results.snapshot import Snapshot
from teams.common.errors import RefusedError
from teams.models import Project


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
    cells: Sequence[tuple[int, str, float]] = (),
) -> WhatIf:
    """`without` is an expert's name, and each of `cells` a mode's id, a factor's key and a level."""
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
    for key in {*(weights or ()), *(key for _mode, key, _level in cells)} - factors.keys():
        raise RefusedError(_("This run has no factor “%(key)s”.") % {"key": key}, field="factor")
    for mode_id in {mode_id for mode_id, _key, _level in cells} - modes.keys():
        raise RefusedError(_("This run has no failure mode %(id)s.") % {"id": mode_id}, field="mode")
    try:
        return what_if(
            snapshot.panel,
            factor_weights=[weights.get(f.key, f.weight) for f in snapshot.factors] if weights else None,
            without_expert=experts.get(without),
            cells=[(modes[mode_id], factors[key], level) for mode_id, key, level in cells],
            **snapshot.decision,
        )
    except InputError as error:
        raise RefusedError(str(error)) from error
