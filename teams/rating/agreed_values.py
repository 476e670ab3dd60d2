"""The levels that the team agrees."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from teams.common.bulk import batches
from teams.common.errors import RefusedError
from teams.common.validation import clean_text
from teams.fmea.factors import clean_level, find_factor
from teams.fmea.models import SEVERITY
from teams.fmea.modes import find_modes
from teams.fmea.net import Net
from teams.fmea.severity import give_way, own_severities, severity_of
from teams.models import AgreedValue, FailureMode, Member, Project
from teams.projects.changes import changing

AGREED = gettext_noop("Agreed a value")
WITHDRAWN = gettext_noop("Withdrew an agreed value")


@dataclass(frozen=True)
class AgreedValueInput:
    """A level for a cell of a row or an effect. None withdraws it, so that the ratings count again."""

    mode: int
    factor: str
    level: float | str | None
    rationale: str = ""


def agree(*, actor: Member, agreed_values: Sequence[AgreedValueInput]) -> None:
    project = actor.project
    with changing(actor, inputs=True, worksheet=True) as change:
        modes = find_modes(project, (value.mode for value in agreed_values), with_effects=True)
        factors = {factor.key: factor for factor in project.factors.all()}
        standing = _stored_values(actor, list(modes))
        saved, withdrawn = [], []
        for (mode_id, key), value in {(each.mode, each.factor): each for each in agreed_values}.items():
            mode, factor, old = modes[mode_id], find_factor(factors, key), standing.get((mode_id, key))
            if mode.is_effect and key != SEVERITY:
                raise RefusedError(_("An effect has only a severity."), field="factor")
            rationale = clean_text(value.rationale, place=_("The rationale"), field="rationale")
            if value.level is not None:
                level = clean_level(value.level, factor, place=mode.code)
                saved.append(AgreedValue(mode=mode, factor=factor, level=level, rationale=rationale))
                change.record(AGREED, key, mode=mode, before=old and old.level, after=level, note=rationale)
            elif old:
                withdrawn.append(old.pk)
                change.record(WITHDRAWN, key, mode=mode, before=old.level, note=rationale)
        for start in range(0, len(withdrawn), 5000):
            AgreedValue.objects.filter(pk__in=withdrawn[start : start + 5000]).delete()
        AgreedValue.objects.bulk_create(
            saved,
            batch_size=1000,
            update_conflicts=True,
            unique_fields=["mode", "factor"],
            update_fields=["level", "rationale"],
        )
        severities = {value.mode_id for value in saved if value.factor.key == SEVERITY}
        give_way(
            change, {pk for pk in severities if modes[pk].is_effect}, counts=dict.fromkeys(severities, 1)
        )


def last_rationale(mode: FailureMode, factor_key: str) -> str:
    """Why the cell was last agreed, though that value may have been replaced since."""
    agreed = mode.events.filter(verb=AGREED, subject=factor_key)
    return agreed.values_list("note", flat=True).first() or ""


def shown_agreed_levels(project: Project, rows: Sequence[FailureMode]) -> dict[int, dict[str, float]]:
    """Each row's agreed levels by factor key, with the agreed severity of the effect that it follows."""
    sources = {row.pk: row.pk for row in rows}
    if any(row.failure_id for row in rows):
        net, own = Net(project), own_severities(project)
        sources = {
            row.pk: severity_of(row.pk, net.effects_of(row.failure_id), own).source or row.pk for row in rows
        }
    levels: dict[int, dict[str, float]] = defaultdict(dict)
    for batch in batches({*sources, *sources.values()}):
        values = AgreedValue.objects.filter(mode__in=batch).order_by("factor__position")
        for pk, key, level in values.values_list("mode", "factor__key", "level"):
            levels[pk][key] = level
    return {pk: levels[source] | levels[pk] for pk, source in sources.items()}


def _stored_values(actor: Member, mode_ids: list[int]) -> dict[tuple[int, str], AgreedValue]:
    values = AgreedValue.objects.filter(factor__project=actor.project, mode__in=mode_ids).select_related(
        "factor"
    )
    return {(value.mode_id, value.factor.key): value for value in values.defer("factor__scale")}
