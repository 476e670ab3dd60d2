"""Carries out an import, all or nothing."""

from collections.abc import Callable, Iterator
from typing import Any

from django.utils import timezone
from django.utils.translation import gettext_noop

from teams.common.bulk import insert_rows
from teams.common.errors import RefusedError
from teams.fmea.cells import Edit, edit_cells
from teams.fmea.default_scales import FACTOR_NAMES, default_scale
from teams.fmea.factors import add_factor, remove_factor, update_factor
from teams.fmea.linking import LinkPlan, inherited_severities
from teams.fmea.models import SEVERITY
from teams.fmea.modes import add_modes
from teams.fmea.net import Net
from teams.fmea.severity import copy_severities, own_severities
from teams.importing.choices import Choices
from teams.importing.journal import JOURNAL_VERSION, digest, factor_states, member_digest, mode_states
from teams.importing.matching import Match, action_values, owners_in, texts_of
from teams.importing.plan import Plan, plan_import
from teams.importing.setup import FactorChanges
from teams.importing.severities import agree_on_rows, share_severities
from teams.importing.structure_journal import structure_journal, structure_states
from teams.importing.tree import add_work_elements, number_steps, step_numbers
from teams.models import Action, AgreedValue, FailureMode, Member, Rating, Round, RoundItem
from teams.projects.changes import Change, changing
from teams.projects.history import IMPORTED
from teams.projects.members import add_member
from teams.rating.agreed_values import AgreedValueInput, agree
from teams.rating.rounds import count_ratings, next_number, replaced_by
from teams.worksheets import ModeRow, Worksheet

Pairs = list[tuple[FailureMode, ModeRow]]


class OutdatedPlanError(Exception):
    """The import would no longer do what its preview showed."""


def import_worksheet(
    *,
    actor: Member,
    worksheet: Worksheet,
    source: str,
    choices: Choices | None = None,
    shown: str = "",
    on_progress: Callable[[float], None] = lambda share: None,
) -> dict[str, Any]:
    """Import a worksheet, and return the journal for undoing it. `shown` is a previewed plan's digest."""
    project = actor.project
    if worksheet.errors:
        raise RefusedError(str(worksheet.errors[0]), field="file")
    with changing(actor, inputs=True, worksheet=True) as change:
        project.refresh_from_db()
        choices = choices or Choices()
        plan = plan_import(project, worksheet, choices)
        if shown and (plan.clashes or shown != plan.digest):
            raise OutdatedPlanError
        if plan.clashes:
            raise RefusedError(plan.clashes[0], field="file")

        touched = [match for match in plan.matches if match.differences or match.row.ratings]
        before = mode_states(project, [match.mode.pk for match in touched])
        old_factors = factor_states(project)
        header = {name: [getattr(project, name), value] for name, value in plan.header.items()}
        links = project.is_linked or (choices.link and bool(plan.added))
        has_structure = links or project.failures.exists()
        old_structure = structure_states(project, with_ratings=bool(touched)) if has_structure else None
        linked = [match for match in touched if match.mode.failure_id]
        _set_up(actor, plan.factors)
        _fill_header(change, plan.header, source)

        numbers = step_numbers(worksheet, plan.added) if links else {}
        rows = [
            texts_of(row) | ({"item": f"{numbers[id(row)]} {row.item}"} if id(row) in numbers else {})
            for row in plan.added
        ]
        modes = add_modes(actor=actor, rows=rows, link=False) if rows else []
        added = list(zip(modes, plan.added, strict=True))
        on_progress(0.3)
        new_members = _add_members(actor, plan)
        pairs = added + [(match.mode, match.row) for match in touched]
        _take_effects_ratings(actor, linked)
        round = _add_round(change, plan, pairs, source, lambda share: on_progress(0.3 + share / 2))
        replaced = None
        if round:
            if plan.whole_cells:
                replaced = list(replaced_by(round, whole_cells=True).values_list("pk", flat=True))
            count_ratings(round, change, whole_cells=plan.whole_cells)
        # After the round, which would replace them: a file's agreed values outrank its ratings.
        _agree(actor, plan, added)
        edits = [Edit(m.mode.pk, column, text) for m in touched for column, text in m.texts.items()]
        if edits:
            edit_cells(actor=actor, edits=edits)
        if linked:
            # After the edits, which may have given a row other effects.
            _settle_severities(actor, linked)
        if links:
            (linking := LinkPlan(project, modes)).apply()
            number_steps(project, linking.finder.new_elements, modes, set(numbers.values()))
            add_work_elements(project, modes)
        if links and not project.is_linked:
            header["is_linked"], project.is_linked = [False, True], True
            project.save(update_fields=["is_linked"])
        _save_actions(change, plan, added)
        on_progress(0.9)

        change.record(gettext_noop("Imported a file"), source, after=IMPORTED % plan.counts)
        left, factors = mode_states(project, [mode.pk for mode, _row in pairs]), factor_states(project)
        structure = old_structure and structure_journal(
            old_structure,
            structure_states(project, with_ratings=bool(touched), but=round),
            watched=[match.mode.pk for match in touched],
        )
        return {
            "version": JOURNAL_VERSION,
            "added": [mode.pk for mode in modes],
            "before": before,
            "digests": {pk: digest(state) for pk, state in left.items()},
            "round": round and round.pk,
            "replaced": replaced,
            "seats": {str(member.pk): member_digest(member) for member in new_members},
            "factors": {"before": old_factors, "after": factors} if factors != old_factors else None,
            "header": header,
            "structure": structure,
        }


def _set_up(actor: Member, changes: FactorChanges) -> None:
    factors = {factor.key: factor for factor in actor.project.factors.all()}
    # Removals make room under the limit, but the last factor can go only once another is there.
    spare = changes.remove[: len(factors) - 1]
    for key in spare:
        remove_factor(actor=actor, factor=factors[key])
    for scale in changes.add:
        add_factor(
            actor=actor,
            key=scale.key,
            name="" if scale.key in FACTOR_NAMES else scale.name,
            levels=scale.levels,
        )
    for key in changes.remove[len(spare) :]:
        remove_factor(actor=actor, factor=factors[key])
    for scale in changes.rescale:
        steps = default_scale(kind=actor.project.kind, key=scale.key, levels=scale.levels)
        update_factor(actor=actor, factor=factors[scale.key], name=factors[scale.key].name, scale=steps)


def _fill_header(change: Change, values: dict[str, Any], source: str) -> None:
    for name, value in values.items():
        change.record(gettext_noop("Edited the project"), name, after=value, note=source)
        setattr(change.actor.project, name, value)
    change.actor.project.save(update_fields=list(values))


def _add_members(actor: Member, plan: Plan) -> list[Member]:
    new = {
        expert: add_member(actor=actor, name=member.name)
        for expert, member in plan.members.items()
        if not member.pk
    }
    plan.members |= new
    return list(new.values())


def _take_effects_ratings(actor: Member, linked: list[Match]) -> None:
    """A file's ratings replace only their own experts', so a row first needs the others' as its own."""
    project = actor.project
    if rows := [match.mode for match in linked if SEVERITY in match.row.ratings_by_factor()]:
        copy_severities(inherited_severities(Net(project), rows, own_severities(project)))


def _settle_severities(actor: Member, linked: list[Match]) -> None:
    moved = set(agree_on_rows(actor, {m.mode.pk: m.levels[SEVERITY] for m in linked if SEVERITY in m.levels}))
    rerated = {
        match.mode.pk
        for match in linked
        if "effect" not in match.texts
        and (match.mode.pk in moved or SEVERITY in match.row.ratings_by_factor())
    }
    share_severities(actor.project, [match.mode.pk for match in linked], rerated=rerated)


def _add_round(
    change: Change, plan: Plan, pairs: Pairs, source: str, on_progress: Callable[[float], None]
) -> Round | None:
    project = change.actor.project
    if not (rated := [(mode, row) for mode, row in pairs if row.ratings]):
        return None
    now = timezone.now()
    round = project.rounds.create(
        number=next_number(project),
        title=source[:200],
        anonymous=project.anonymous,
        opened_at=now,
        revealed_at=now,
    )
    RoundItem.objects.bulk_create(
        (RoundItem(round=round, mode=mode) for mode, _row in rated), batch_size=1000
    )
    factors = dict(project.factors.values_list("key", "pk"))
    members = {expert: member.pk for expert, member in plan.members.items()}

    def rows() -> Iterator[tuple[Any, ...]]:
        for done, (mode, row) in enumerate(rated):
            on_progress(done / len(rated))
            for r in row.ratings:
                yield round.pk, members[r.expert], mode.pk, factors[r.factor], r.level, r.confidence, r.reason

    insert_rows(Rating, ("round", "member", "mode", "factor", "level", "confidence", "reason"), rows())
    return round


def _agree(actor: Member, plan: Plan, added: Pairs) -> None:
    factors = dict(actor.project.factors.values_list("key", "pk"))
    fresh = ((mode.pk, factors[key], level) for mode, row in added for key, level in row.agreed.items())
    insert_rows(AgreedValue, ("mode", "factor", "level"), fresh)
    wanted = {
        (match.mode.pk, key): level
        for match in plan.matches
        for key, level in match.levels.items()
        if key != SEVERITY or not match.mode.failure_id
    }
    if wanted:
        values = AgreedValue.objects.filter(factor__project=actor.project)
        standing = set(values.values_list("mode", "factor__key", "level"))
        if moved := [
            AgreedValueInput(*cell, level) for cell, level in wanted.items() if (*cell, level) not in standing
        ]:
            agree(actor=actor, agreed_values=moved)


def _save_actions(change: Change, plan: Plan, added: Pairs) -> None:
    owners = owners_in(change.actor.project)
    rows = [(mode, row.actions) for mode, row in added] + [(m.mode, m.new_actions) for m in plan.matches]
    actions = [
        Action(mode=mode, **action_values(action, owners)) for mode, listed in rows for action in listed
    ]
    Action.objects.bulk_create(actions, batch_size=1000)
    for action in actions:
        change.record(gettext_noop("Added an action"), mode=action.mode_id, after=action.text)
    for match in plan.matches:
        for action, values in match.action_edits:
            change.update(
                gettext_noop("Edited an action"), action, values, mode=match.mode.pk, note=action.text
            )
