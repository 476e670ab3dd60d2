"""Links flat rows into the structure, and unlinks them. Neither changes a score or a rank."""

from collections import Counter, defaultdict
from collections.abc import Container, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from math import isclose
from typing import Any

from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from teams.common.errors import ConflictError
from teams.fmea.finder import Finder, Place
from teams.fmea.models import SEVERITY, save_modes
from teams.fmea.net import CHAIN_FIELDS, Net, text_key
from teams.fmea.severity import (
    StoredSeverity,
    copy_severities,
    drop_severities,
    own_severities,
    severity_of,
    stored_severities,
)
from teams.models import AgreedValue, Effect, Factor, Failure, FailureMode, Member, Project, RowBeforeLinking
from teams.projects.changes import changing
from teams.rating.questions import update_open_round
from teams.worksheets.effects import listed_effects

# A row's effects as written, by their keys and severities.
_Effects = dict[tuple[str, float | None], str]


@dataclass(frozen=True)
class SplitEffect:
    """One text with several severities. Each becomes an effect of its own, until a person merges them."""

    text: str
    rows: dict[float | None, list[FailureMode]]  # by severity


@dataclass(frozen=True)
class Departure:
    """A row that keeps its own severity: another level than its mode's, or the same from other ratings."""

    row: FailureMode
    level: float
    mode_level: float


@dataclass
class _Group:
    """The rows that would be causes of one failure mode."""

    place: Place
    rows: list[FailureMode] = field(default_factory=list)
    effects: dict[int, Effect] = field(default_factory=dict)  # by id() of each


class LinkPlan:
    """What linking these rows would do. The preview shows it, and `apply` carries it out.

    With `adopt`, a row that has no severity takes that of an effect with its text. That suits a row which
    is being typed, and is the only way in which linking ranks a row that was unranked.
    """

    def __init__(self, project: Project, rows: Sequence[FailureMode], *, adopt: bool = False) -> None:
        self.project, self.adopt = project, adopt
        self.rows = [row for row in rows if not row.failure_id and any(getattr(row, n) for n in CHAIN_FIELDS)]
        self.net = Net(project)
        self.finder = Finder(self.net)
        self.own = own_severities(project) if self.rows else {}
        self.failures: dict[int, Failure] = {}  # by the id of each row
        self.followers: list[int] = []  # rows whose own severity their effect's makes needless
        self.departures: list[Departure] = []
        self.split_effects: list[SplitEffect] = []
        # By id() of each effect, since a new one has no key yet.
        self._level: dict[int, float | None] = {}
        self._severity: dict[int, StoredSeverity] = {}
        self._age: dict[int, int] = {}
        self._stored = stored_severities(project, self._ids_with_severity())
        self._group_rows(self._find_effects())

    @property
    def counts(self) -> dict[str, int]:
        finder = self.finder
        return {
            "rows": len(self.rows),
            "elements": len(finder.new_elements),
            "functions": len(finder.new_functions),
            "failures": len(finder.new_failures),
            "effects": len(finder.new_effects),
        }

    def apply(self) -> None:
        """Call it inside the change in which the plan was made."""
        if not self.rows:
            return
        self.finder.save()
        rated = (effect for effect in self.finder.new_effects if self._level[id(effect)] is not None)
        copy_severities({effect.pk: self._severity[id(effect)] for effect in rated})
        drop_severities(self.followers)
        net, followers, replaced = Net(self.project), set(self.followers), []
        for row in self.rows:
            row.failure, effect = self.failures[row.pk], row.effect
            net.show_chain(row)
            agreed = self._stored[row.pk].agreed if row.pk in followers else None
            rationale = agreed.rationale if agreed else ""
            if row.effect != effect or rationale:
                replaced.append(
                    RowBeforeLinking(mode=row, effect=effect, linked_effect=row.effect, rationale=rationale)
                )
        save_modes(self.rows, ["failure", *CHAIN_FIELDS])
        RowBeforeLinking.objects.bulk_create(replaced, batch_size=1000, ignore_conflicts=True)
        update_open_round(self.project)

    def _ids_with_severity(self) -> list[int]:
        """Effects matter here only where a row has a severity to compare with theirs."""
        rated = [row.pk for row in self.rows if row.pk in self.own]
        return [*rated, *(pk for pk in self.net.effects if pk in self.own)] if rated else []

    def _signature(self, severity: StoredSeverity) -> Any:
        return severity.signature(anonymous=self.project.anonymous)

    def _note(self, effect: Effect, level: float | None, severity: StoredSeverity) -> Effect:
        self._level[id(effect)], self._severity[id(effect)] = level, severity
        self._age[id(effect)] = len(self._age)
        return effect

    def _find_effects(self) -> dict[int, list[Effect]]:
        """Each row's effects: one for each text and severity."""
        known: dict[str, dict[float | None, Effect]] = defaultdict(dict)
        for pk, effect in self.net.effects.items():
            self._note(effect, self.own.get(pk), self._stored[pk])
            if not effect.archived_at:
                known[text_key(effect.name)].setdefault(self.own.get(pk), effect)
        groups: dict[str, dict[float | None, list[FailureMode]]] = defaultdict(lambda: defaultdict(list))
        texts = {row.pk: self._listed_effects(row) or self._named_effects(row, known) for row in self.rows}
        for row in self.rows:
            for key, level in texts[row.pk]:
                groups[key][level].append(row)
        found: dict[tuple[str, float | None], Effect] = {}
        for key, by_level in groups.items():
            for level, rows in sorted(by_level.items(), key=lambda pair: pair[0] is None):
                if level is None and self.adopt and known[key]:
                    effect = known[key][max(known[key], key=lambda each: each or 0)]
                elif level in known[key]:
                    effect = known[key][level]
                else:
                    effect = self.finder.new_effect(texts[rows[0].pk][key, level])
                    known[key][level] = self._note(effect, level, self._severity_for(level, rows))
                found[key, level] = effect
            if len(known[key]) > 1:
                rows_by_level = {level: by_level.get(level, []) for level in known[key]}
                self.split_effects.append(SplitEffect(effect.name, rows_by_level))
        return {pk: [found[key] for key in keys] for pk, keys in texts.items()}

    def _listed_effects(self, row: FailureMode) -> _Effects:
        """Those written one to a line as "Noise (S 4)". They must not rank a row that is unrated."""
        effects: _Effects = {}
        own = self.own.get(row.pk)
        for text, level in [] if self.adopt else listed_effects(row.effect):
            if level is not None and not (own and self._factor and 1 <= level <= self._factor.levels):
                return {}
            # An export drops a mean's last digits.
            effects[text_key(text), own if own and level and isclose(own, level) else level] = text
        return effects

    def _named_effects(self, row: FailureMode, known: Container[str]) -> _Effects:
        texts = self._effect_texts(row, known)
        # A severity that was given for several effects together belongs to none of them.
        level = self.own.get(row.pk) if len(texts) == 1 else None
        return {(key, level): text for key, text in texts.items()}

    @cached_property
    def _factor(self) -> Factor | None:
        return self.project.factors.filter(key=SEVERITY).first()

    def _effect_texts(self, row: FailureMode, known: Container[str]) -> dict[str, str]:
        """By key. A typed row has one to a line, unless its severity would then be left with no effect."""
        whole = text_key(row.effect)
        if self.adopt and whole not in known:
            lines = {text_key(line): line for line in row.effect.splitlines() if line.strip()}
            if row.pk not in self.own or all(key in known for key in lines):
                return lines
        return {whole: row.effect} if whole else {}

    def _severity_for(self, level: float | None, rows: list[FailureMode]) -> StoredSeverity:
        """The commonest among the rows that have this level. With none, it is an agreed value."""
        if level is not None and not (rows := [row for row in rows if self.own.get(row.pk) == level]):
            return StoredSeverity(AgreedValue(factor=self._factor, level=level))
        signatures = [self._signature(self._stored[row.pk]) for row in rows]
        return self._stored[rows[signatures.index(Counter(signatures).most_common(1)[0][0])].pk]

    def _group_rows(self, effects_of: dict[int, list[Effect]]) -> None:
        groups: dict[Any, _Group] = {}
        for row in self.rows:
            place = self.finder.place(row)
            # An unrated row would take the severity of its mode, and so enter the ranking.
            is_apart = not self.adopt and row.pk not in self.own
            group = groups.setdefault(
                (*map(id, place), text_key(row.name) or row.pk, is_apart), _Group(place)
            )
            group.rows.append(row)
            group.effects |= {id(effect): effect for effect in effects_of[row.pk]}
        known = defaultdict(list)
        for failure in self.net.failures.values():
            if not failure.archived_at:
                known[*map(id, self.finder.place_of(failure)), text_key(failure.name)].append(failure)
        for (*key, is_apart), group in groups.items():
            failure, effects = self._failure_for(group, known.get(tuple(key), []), is_apart=is_apart)
            self.failures |= dict.fromkeys((row.pk for row in group.rows), failure)
            self._compare_severities(group.rows, effects)

    def _failure_for(
        self, group: _Group, namesakes: list[Failure], *, is_apart: bool
    ) -> tuple[Failure, list[Effect]]:
        """A stored failure mode serves only as it is: a further effect could change its other rows."""
        for failure in namesakes:
            effects = [self.net.effects[pk] for pk in self.net.effects_of(failure.pk)]
            is_rated = any(effect.pk in self.own for effect in effects)
            if group.effects.keys() <= set(map(id, effects)) and not (is_apart and is_rated):
                return failure, effects
        effects = list(group.effects.values())
        return self.finder.new_failure(group.place, group.rows[0].name, effects), effects

    def _compare_severities(self, rows: list[FailureMode], effects: list[Effect]) -> None:
        rated = [
            (round(level, 9), -self._age[id(e)], id(e))
            for e in effects
            if (level := self._level[id(e)]) is not None
        ]
        if not rated:
            return
        mode_level, _age, worst = max(rated)
        for row in (row for row in rows if row.pk in self.own):
            if self._signature(self._stored[row.pk]) == self._signature(self._severity[worst]):
                self.followers.append(row.pk)
            else:
                self.departures.append(Departure(row, self.own[row.pk], mode_level))


def plan_linking(project: Project) -> LinkPlan:
    return LinkPlan(project, list(project.modes.active().filter(failure=None)))


def link_worksheet(*, actor: Member) -> LinkPlan:
    """Link every flat row, and from now on each new one."""
    project = actor.project
    with changing(actor, inputs=True, worksheet=True) as change:
        refuse_while_rating(project)
        plan = plan_linking(project)
        plan.apply()
        _set_linked(project, True)
        change.record(gettext_noop("Linked the worksheet"), after=len(plan.rows))
        return plan


def unlink_worksheet(*, actor: Member) -> None:
    """Make every row flat, with the severity that it has now as its own. The structure is archived."""
    project = actor.project
    with changing(actor, inputs=True, worksheet=True) as change:
        refuse_while_rating(project)
        rows = {row.pk: row for row in project.modes.filter(failure__isnull=False)}
        before = list(RowBeforeLinking.objects.filter(mode__project=project))
        inherited = inherited_severities(Net(project), list(rows.values()), own_severities(project))
        copy_severities(inherited)
        for each in (each for each in before if each.mode_id in rows):
            row = rows[each.mode_id]
            row.effect = each.effect if row.effect == each.linked_effect else row.effect
            if each.rationale and row.pk in inherited:
                AgreedValue.objects.filter(mode=row, factor__key=SEVERITY).update(rationale=each.rationale)
        RowBeforeLinking.objects.filter(mode__project=project).delete()
        save_modes(list(rows.values()), ["effect"])
        project.modes.update(failure=None, lower_failure=None, work_element=None)
        for things in (project.elements, project.functions, project.failures, Effect.objects):
            things.filter(project=project, archived_at=None).update(archived_at=timezone.now())
        _set_linked(project, False)
        change.record(gettext_noop("Unlinked the worksheet"), after=len(rows))


def inherited_severities(
    net: Net, rows: Sequence[FailureMode], own: dict[int, float]
) -> dict[int, StoredSeverity]:
    """What each row that has no severity of its own takes from its worst effect."""
    sources = {row.pk: severity_of(row.pk, net.effects_of(row.failure_id), own).source for row in rows}
    taken = {pk: source for pk, source in sources.items() if source and source != pk}
    # `own` has no archived row, so ask the tables.
    stored = stored_severities(net.project, {*taken.values(), *(row.pk for row in rows if row.archived_at)})
    return {pk: stored[source] for pk, source in taken.items() if not stored[pk].signature(anonymous=True)}


def refuse_while_rating(project: Project) -> None:
    if round := project.rounds.filter(revealed_at=None).first():
        raise ConflictError(
            _("%(round)s is open, and this would change its questions. Reveal it first.") % {"round": round}
        )


def _set_linked(project: Project, is_linked: bool) -> None:
    project.is_linked = is_linked
    project.save(update_fields=["is_linked"])
