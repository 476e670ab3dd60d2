"""Where a row's severity comes from: its own ratings if it has any, or else its worst effect's."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from django.conf import settings
from django.utils.module_loading import import_string
from django.utils.translation import gettext_noop

from teams.common.bulk import batches
from teams.fmea.models import SEVERITY
from teams.fmea.net import Net
from teams.models import AgreedValue, FailureMode, Project, Rating, RoundItem
from teams.projects.changes import Change

GAVE_WAY = gettext_noop("A row's own severity gave way to its effect's")
Levels = Mapping[int, Mapping[str, float]]


def team_values(project: Project, factor_key: str = "") -> Levels:
    """Of each active row's and effect's own cells, by id and factor key. Nothing is inherited."""
    return import_string(settings.TEAM_VALUES)(project, factor_key)


def own_severities(project: Project) -> dict[int, float]:
    return {pk: levels[SEVERITY] for pk, levels in team_values(project, SEVERITY).items() if levels}


@dataclass(frozen=True)
class Severity:
    level: float | None
    source: int | None  # the id of the row or effect whose ratings count
    worst_effect: int | None  # among those that are rated
    has_unrated_effect: bool

    @property
    def is_departure(self) -> bool:
        return self.worst_effect is not None and self.source != self.worst_effect


def severity_of(row_id: int, effects: Collection[int], own: Mapping[int, float]) -> Severity:
    """`effects` are oldest first, which settles a tie. `own` is from `own_severities`."""
    rated = [pk for pk in effects if pk in own]
    worst = max(rated, key=lambda pk: round(own[pk], 9), default=None)
    source = row_id if row_id in own else worst
    return Severity(own[source] if source else None, source, worst, len(rated) < len(effects))


@dataclass
class StoredSeverity:
    """All that counts in one row's or effect's severity."""

    agreed: AgreedValue | None = None
    ratings: list[Rating] = field(default_factory=list)

    def signature(self, *, anonymous: bool) -> Any:
        """Equal where every method would read the same. If anonymous, it must not depend on who rated."""
        if self.agreed:
            return self.agreed.level
        given = (each for each in self.ratings if each.level is not None)
        return tuple(sorted((0 if anonymous else r.member_id, r.level, r.confidence) for r in given))


def stored_severities(project: Project, ids: Iterable[int]) -> dict[int, StoredSeverity]:
    found: dict[int, StoredSeverity] = defaultdict(StoredSeverity)
    factor = project.factors.filter(key=SEVERITY).first()
    for batch in batches(ids) if factor else ():
        for value in AgreedValue.objects.filter(mode__in=batch, factor=factor):
            found[value.mode_id].agreed = value
        for rating in Rating.objects.filter(mode__in=batch, factor=factor, counts=True):
            found[rating.mode_id].ratings.append(rating)
    return found


def drop_severities(ids: Iterable[int]) -> None:
    """The ratings stay on record in their rounds, and no longer count."""
    for batch in batches(ids):
        AgreedValue.objects.filter(mode__in=batch, factor__key=SEVERITY).delete()
        Rating.objects.filter(mode__in=batch, factor__key=SEVERITY, counts=True).update(counts=False)


def copy_severities(severities: Mapping[int, StoredSeverity]) -> None:
    """Give each row or effect, by its id, the same severity as another has."""
    drop_severities(severities)
    AgreedValue.objects.bulk_create(
        (
            AgreedValue(mode_id=pk, factor_id=old.factor_id, level=old.level, rationale=old.rationale)
            for pk, severity in severities.items()
            if (old := severity.agreed)
        ),
        batch_size=1000,
    )
    # Where the row once had that very answer, it counts again, with its own reason.
    earlier = {}
    for batch in batches(pk for pk, severity in severities.items() if severity.ratings):
        own = Rating.objects.filter(mode__in=batch, factor__key=SEVERITY, round__stage="current")
        for each in own.exclude(round__revealed_at=None).order_by("round__number"):
            earlier[each.mode_id, each.member_id, each.level, each.confidence] = each
    names = ("round_id", "member_id", "factor_id", "level", "confidence", "reason", "given_at")
    copies = [
        Rating(mode_id=pk, counts=True, **{name: getattr(source, name) for name in names})
        for pk, severity in severities.items()
        for each in severity.ratings
        for source in [earlier.get((pk, each.member_id, each.level, each.confidence), each)]
    ]
    Rating.objects.bulk_create(
        copies,
        batch_size=1000,
        update_conflicts=True,
        unique_fields=["round", "member", "mode", "factor"],
        update_fields=["level", "confidence", "reason", "counts"],
    )
    items = {(each.round_id, each.mode_id) for each in copies}
    RoundItem.objects.bulk_create(
        (RoundItem(round_id=round_id, mode_id=pk, factors=[SEVERITY]) for round_id, pk in sorted(items)),
        batch_size=1000,
        ignore_conflicts=True,
    )


def give_way(change: Change, effect_ids: Collection[int], *, counts: Mapping[int, int]) -> None:
    """These effects have just been rated or agreed, so their rows' own severities go.

    `counts` has how many gave each row and effect its severity in the same act. A row's stays if no fewer
    gave it than its effect's. So does a higher one that is as new, or that may belong to an unrated effect.
    """
    if not effect_ids:
        return
    project = change.actor.project
    own, dropped = own_severities(project), []
    for pk, effects in Net(project).effects_by_row().items():
        if pk not in own or not any(effect in effect_ids for effect in effects):
            continue
        severity = severity_of(pk, effects, own)
        if not (worst := severity.worst_effect) or counts.get(pk, -1) >= counts.get(worst, 0):
            continue
        if own[pk] <= own[worst] or not (severity.has_unrated_effect or pk in counts):
            change.record(GAVE_WAY, SEVERITY, mode=pk, before=own[pk], after=own[worst])
            dropped.append(pk)
    drop_severities(dropped)


def follow_effects(change: Change, rows: Collection[FailureMode]) -> None:
    """End these rows' departures."""
    project = change.actor.project
    net, own = Net(project), own_severities(project)
    severities = {row.pk: severity_of(row.pk, net.effects_of(row.failure_id), own) for row in rows}
    departures = {pk: each.worst_effect for pk, each in severities.items() if each.is_departure}
    for pk, effect in departures.items():
        change.record(GAVE_WAY, SEVERITY, mode=pk, before=own[pk], after=own[effect or 0])
    drop_severities(departures)
