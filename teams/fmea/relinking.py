"""Gives linked rows whose texts were edited their new place. No other row changes."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any

from django.db.models import Exists, OuterRef
from django.utils import timezone

from teams.fmea.finder import CHARACTERISTIC_FIELDS, Finder, Place
from teams.fmea.linking import inherited_severities
from teams.fmea.models import save_modes
from teams.fmea.net import CHAIN_FIELDS, Net, text_key
from teams.fmea.severity import (
    copy_severities,
    drop_severities,
    own_severities,
    severity_of,
    stored_severities,
)
from teams.models import AgreedValue, Effect, Failure, FailureEffect, FailureMode, Project, Rating
from teams.rating.questions import update_open_round


def relink(project: Project, rows: Sequence[FailureMode], edited: Mapping[int, Collection[str]]) -> None:
    """`rows` are linked and hold their new texts. `edited` names the fields that changed in each."""
    net, own = Net(project), own_severities(project)
    inherited = inherited_severities(net, rows, own)
    old_failures = {row.failure_id for row in rows if row.failure_id}
    mover = _Mover(net, own)
    for (failure_id, *_wanted), (place, effects, group) in mover.grouped(rows, edited).items():
        failure = mover.failure_for(net.failures[failure_id], place, effects, group)
        for row in group:
            row.failure = failure
    mover.save()
    for row in rows:
        row.failure_id = row.failure.pk if row.failure else None
    save_modes(rows, ["failure"])
    Net(project).refuse_circles()
    show_chains(project, {*old_failures, *(row.failure_id for row in rows if row.failure_id)})
    # A reworded effect is a new, unrated one. Until it is rated, the row keeps the severity that it had.
    net, kept = Net(project), {}
    for row in (row for row in rows if row.pk in inherited and "effect" in edited[row.pk]):
        now = severity_of(row.pk, net.effects_of(row.failure_id), own)
        was = severity_of(row.pk, mover.net.effects_of(mover.origins[row.pk]), own)
        if (now.has_unrated_effect or not now.worst_effect) and (now.level or 0) < (was.level or 0):
            kept[row.pk] = inherited[row.pk]
    copy_severities(kept)
    _end_needless_departures(net, [row for row in rows if row.pk in own and "effect" in edited[row.pk]], own)
    _archive_abandoned(project, mover.left_places, old_failures, mover.left_effects)
    update_open_round(project)


def _end_needless_departures(net: Net, rows: list[FailureMode], own: dict[int, float]) -> None:
    """A row whose new effect has the very severity that the row kept, as after an undo, follows it again."""
    worst = {row.pk: severity_of(row.pk, net.effects_of(row.failure_id), own).worst_effect for row in rows}
    pairs = {pk: effect for pk, effect in worst.items() if effect}
    stored, anonymous = stored_severities(net.project, {*pairs, *pairs.values()}), net.project.anonymous
    signatures = {pk: each.signature(anonymous=anonymous) for pk, each in stored.items()}
    drop_severities(pk for pk, effect in pairs.items() if signatures[pk] == signatures[effect])


def show_chains(
    project: Project, failure_ids: Collection[int] | None = None, *, exactly: Iterable[str] = ()
) -> None:
    """Bring the texts of linked rows up to date: all, or those of some failure modes."""
    net, rows = Net(project), project.modes.filter(failure__isnull=False)
    if failure_ids is not None and len(failure_ids) < 900:
        # A failure mode's name also shows in the rows above it and below it.
        lower = [
            pk for pk, uppers in net.upper_failures.items() if any(each in failure_ids for each in uppers)
        ]
        rows = rows.filter(failure__in=[*failure_ids, *lower]) | rows.filter(lower_failure__in=failure_ids)
    changed = [row for row in rows if net.show_chain(row, exactly=exactly)]
    save_modes(changed, [*CHAIN_FIELDS, "cause"])


class _Mover:
    def __init__(self, net: Net, own: Mapping[int, float]) -> None:
        self.net, self.finder = net, Finder(net)
        self.origins: dict[int, int | None] = {}
        self.left_places: list[Place] = []
        self.left_effects: set[int] = set()
        self._sizes = Counter(
            net.project.modes.filter(failure__isnull=False).values_list("failure", flat=True)
        )
        self._kept: list[Failure] = []
        # Of effects with one text, the worst and then the oldest.
        by_severity = sorted(net.effects.values(), key=lambda each: (own.get(each.pk, 0), -each.pk))
        self._effects = {text_key(each.name): each for each in by_severity if not each.archived_at}
        self._failures: dict[Any, list[tuple[Failure, set[int]]]] = defaultdict(list)
        for failure in net.failures.values():
            if not failure.archived_at and failure.name:
                effects = {id(net.effects[pk]) for pk in net.effects_of(failure.pk)}
                self._failures[self._key(self.finder.place_of(failure), failure.name)].append(
                    (failure, effects)
                )

    def grouped(
        self, rows: Sequence[FailureMode], edited: Mapping[int, Collection[str]]
    ) -> dict[Any, tuple[Place, list[Effect] | None, list[FailureMode]]]:
        """Rows of one failure mode that got the same edit stay together. None stands for unedited effects."""
        groups: dict[Any, tuple[Place, list[Effect] | None, list[FailureMode]]] = {}
        for row in rows:
            old, fields = self.net.failures[row.failure_id or 0], set(edited[row.pk])
            self.origins[row.pk] = old.pk
            is_moved = fields & {"system", "item", "function", "requirement"}
            place = self.finder.place_of(old)
            place = self.finder.place(row, like=place[1]) if is_moved else place
            effects = self._named_effects(row.effect, old) if "effect" in fields else None
            key = (old.pk, self._key(place, row.name), None if effects is None else tuple(map(id, effects)))
            groups.setdefault(key, (place, effects, []))[2].append(row)
        return groups

    def failure_for(
        self, old: Failure, place: Place, effects: list[Effect] | None, rows: list[FailureMode]
    ) -> Failure:
        net, name = self.net, rows[0].name
        own = [net.effects[pk] for pk in net.own_effects.get(old.pk, ())]
        from_above = [
            net.effects[pk] for upper in net.upper_failures.get(old.pk, ()) for pk in net.effects_of(upper)
        ]
        wanted = {id(effect): effect for effect in [*(own if effects is None else effects), *from_above]}
        self.left_places.append(self.finder.place_of(old))
        self.left_effects.update(effect.pk for effect in own)
        is_whole = len(rows) == self._sizes[old.pk]
        namesakes = self._failures[self._key(place, name)] if name else []
        # A mode that is a cause in the net keeps that place, and so joins no other.
        for failure, its_effects in [] if is_whole and old.pk in net.upper_failures else namesakes:
            fits = wanted.keys() <= its_effects if effects is None else wanted.keys() == its_effects
            if fits and not (failure is old and is_whole):
                # With these rows in it, a later edit in this batch must not rename it in place.
                self._sizes[failure.pk] += len(rows)
                return failure
        if is_whole:
            self._failures[self._key(self.finder.place_of(old), old.name)][:] = [
                pair
                for pair in self._failures[self._key(self.finder.place_of(old), old.name)]
                if pair[0] is not old
            ]
            failure = old
            old.element, old.function, old.name = *place, name
            self._kept.append(old)
            if effects is not None:
                FailureEffect.objects.filter(failure=old).delete()
                self.finder.new_links += [(old, effect) for effect in effects]
        else:
            failure = self.finder.new_failure(place, name, list(wanted.values()))
        namesakes.append((failure, set(wanted)))
        return failure

    def save(self) -> None:
        self.finder.save()
        Failure.objects.bulk_update(self._kept, ["element", "function", "name"], batch_size=500)

    def _named_effects(self, text: str, old: Failure) -> list[Effect]:
        net = self.net
        had = {text_key(net.effects[pk].name): net.effects[pk] for pk in net.own_effects.get(old.pk, ())}
        if text_key(text) in had:
            return [had[text_key(text)]]
        above = {text_key(net.failures[pk].name) for pk in net.upper_failures.get(old.pk, ())}
        lines = {text_key(line): line for line in text.splitlines() if text_key(line) not in {"", *above}}
        for key, line in lines.items():
            if key not in had and key not in self._effects:
                self._effects[key] = self.finder.new_effect(line)
        return [had.get(key) or self._effects[key] for key in lines]

    @staticmethod
    def _key(place: Place, name: str) -> tuple[int, int, str]:
        return id(place[0]), id(place[1]), text_key(name)


def _archive_abandoned(
    project: Project, places: list[Place], failure_ids: set[int], effect_ids: set[int]
) -> None:
    """What an edit has emptied goes, unless a person has put more into it than its text."""
    now = timezone.now()
    live = project.failures.filter(archived_at=None)
    live.filter(pk__in=failure_ids, rows=None, upper_rows=None).update(archived_at=now)
    project.functions.filter(
        ~Exists(live.filter(function=OuterRef("pk"))),
        pk__in={function.pk for _element, function in places if function},
        **dict.fromkeys(CHARACTERISTIC_FIELDS, ""),
    ).update(archived_at=now)
    ids: set[Any] = {element.pk for element, _function in places if element}
    for _level in ("item", "system"):
        empty = project.elements.filter(
            ~Exists(live.filter(element=OuterRef("pk"))),
            ~Exists(project.functions.filter(element=OuterRef("pk"), archived_at=None)),
            ~Exists(project.elements.filter(parent=OuterRef("pk"), archived_at=None)),
            ~Exists(project.modes.filter(work_element=OuterRef("pk"))),
            pk__in=ids,
            number="",
            symbol="",
            category="",
        )
        ids = set(empty.values_list("parent", flat=True))
        empty.update(archived_at=now)
    Effect.objects.filter(
        ~Exists(FailureEffect.objects.filter(effect=OuterRef("pk"), failure__archived_at=None)),
        ~Exists(AgreedValue.objects.filter(mode=OuterRef("pk"))),
        ~Exists(Rating.objects.filter(mode=OuterRef("pk"))),
        pk__in=effect_ids,
    ).update(archived_at=now)
