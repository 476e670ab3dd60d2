"""A file gives severities row by row. For linked rows, this brings them to the effects where it can."""

from collections import Counter, defaultdict
from collections.abc import Collection, Mapping
from math import isclose
from typing import Any

from teams.fmea.models import SEVERITY
from teams.fmea.net import Net
from teams.fmea.severity import (
    Severity,
    copy_severities,
    drop_severities,
    own_severities,
    severity_of,
    stored_severities,
)
from teams.models import Member, Project
from teams.rating.agreed_values import AgreedValueInput, agree


def inherited(project: Project) -> dict[int, Severity]:
    """Of each row that has its worst effect's severity."""
    effects_by_row = Net(project).effects_by_row()
    own = own_severities(project) if effects_by_row else {}
    found = {pk: severity_of(pk, effects, own) for pk, effects in effects_by_row.items()}
    return {pk: severity for pk, severity in found.items() if severity.source not in (None, pk)}


def is_same(shown: float | None, level: float) -> bool:
    """An export drops a mean's last digits."""
    return shown is not None and isclose(shown, level, rel_tol=1e-9)


def agree_on_rows(actor: Member, levels: Mapping[int, float]) -> list[int]:
    """Give linked rows these severities. Returns those that did not show them already."""
    project = actor.project
    shown: dict[int, float | None] = {pk: each.level for pk, each in inherited(project).items()}
    shown |= {pk: each.agreed.level for pk, each in stored_severities(project, levels).items() if each.agreed}
    if moved := [pk for pk, level in levels.items() if not is_same(shown.get(pk), level)]:
        agree(actor=actor, agreed_values=[AgreedValueInput(pk, SEVERITY, levels[pk]) for pk in moved])
    return moved


def share_severities(project: Project, row_ids: Collection[int], *, rerated: Collection[int]) -> None:
    """End the needless departures of these rows. No row's severity changes.

    An effect takes what most of its rows now have, unless another row would follow it there.
    Only `rerated` rows speak for an effect that has a severity already.
    """
    net, own = Net(project), own_severities(project)
    effects_of, rows_of = net.effects_by_row(), net.rows_by_effect()
    rows = [pk for pk in row_ids if pk in own and pk in effects_of]
    stored = stored_severities(project, {*rows, *(effect for pk in rows for effect in effects_of[pk])})

    def signature(pk: int) -> Any:
        return stored[pk].signature(anonymous=project.anonymous)

    def severity(pk: int) -> Severity:
        return severity_of(pk, effects_of[pk], own)

    candidates = defaultdict(list)
    for pk in rows:
        # Among several effects, an unrated one leaves it open whose severity the row's is.
        is_clear = len(effects_of[pk]) == 1 or not severity(pk).has_unrated_effect
        effect = severity(pk).worst_effect or effects_of[pk][0]
        if is_clear and (pk in rerated or effect not in own):
            candidates[effect].append(pk)
    raised = {}
    for effect, group in candidates.items():
        counts = Counter(map(signature, group))
        donor = max(group, key=lambda pk: counts[signature(pk)])
        if counts[signature(donor)] <= counts[signature(effect)]:
            continue
        trial = {**{pk: own[pk] for pk in effects_of[donor] if pk in own}, effect: own[donor]}
        if severity_of(donor, effects_of[donor], trial).worst_effect != effect or any(
            severity(pk).source == effect or (severity(pk).level or 0) <= own[donor]
            for pk in rows_of[effect]
            if pk not in own
        ):
            continue
        own[effect], stored[effect], raised[effect] = own[donor], stored[donor], stored[donor]
    copy_severities(raised)
    drop_severities(
        pk for pk in rows if (worst := severity(pk).worst_effect) and signature(pk) == signature(worst)
    )
