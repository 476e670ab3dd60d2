"""What importing a worksheet would do. The preview shows this plan, and the import carries it out."""

import hashlib
import json
from collections import Counter
from dataclasses import dataclass, field, replace
from pathlib import PurePath
from typing import Any

from django.utils import translation
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from teams.common.errors import RefusedError
from teams.common.limits import MAX_EXPERTS, MAX_FACTORS, MAX_MODES, MAX_RATINGS
from teams.common.validation import check_limit
from teams.fmea.models import SEVERITY
from teams.importing.choices import Choices
from teams.importing.matching import Difference, Match, compare, pair_rows
from teams.importing.setup import (
    LONGEST_NAME,
    FactorChanges,
    Note,
    fill_header,
    fit_factors,
    members_for_experts,
)
from teams.importing.severities import inherited
from teams.importing.tree import as_numbered
from teams.models import Member, Project, Rating, User
from teams.rating.recounting import CellKey, Tally, recount, standing_tallies
from teams.rating.rounds import open_round_of
from teams.worksheets import ModeRow, Worksheet
from teams.worksheets.effects import without_severities
from teams.worksheets.headers.header_markers import AS_WRITTEN
from teams.worksheets.notices import listed, quoted
from teams.worksheets.words import comparable


@dataclass
class Plan:
    factors: FactorChanges
    added: list[ModeRow] = field(default_factory=list)
    matches: list[Match] = field(default_factory=list)
    absent: int = 0  # the project's modes that no row matches
    members: dict[str, Member] = field(default_factory=dict)
    header: dict[str, Any] = field(default_factory=dict)
    notes: list[Note] = field(default_factory=list)
    clashes: list[str] = field(default_factory=list)
    # In an anonymous project: the file's ratings replace all the earlier ones of their cells.
    whole_cells: bool = False

    @property
    def differences(self) -> list[Difference]:
        return [difference for match in self.matches for difference in match.differences]

    @property
    def counts(self) -> dict[str, int]:
        rows = [*self.added, *(match.row for match in self.matches)]
        changed = sum(bool(match.differences or match.row.ratings) for match in self.matches)
        return {
            "added": len(self.added),
            "changed": changed,
            "unchanged": len(self.matches) - changed,
            "absent": self.absent,
            "ratings": sum(len(row.ratings) for row in rows),
            "experts": len(self.members),
            "actions": sum(len(row.actions) for row in self.added)
            + sum(len(match.new_actions) for match in self.matches),
            "over_ratings": sum(match.over_ratings for match in self.matches),
        }

    @property
    def digest(self) -> str:
        """Differs if the project has moved on so that the import would no longer do what was shown."""
        with translation.override(None):
            shown = [
                self.differences,
                [row.row for row in self.added],
                [member.name for member in self.members.values()],
                list(map(str, self.factors.notes)),
                *map(str, self.notes if self.whole_cells else ()),
            ]
        return hashlib.sha256(json.dumps(shown).encode()).hexdigest()


def new_project_header(worksheet: Worksheet, choices: Choices, filename: str) -> dict[str, Any]:
    name = choices.name or worksheet.title.get("name", "")
    if not 0 < len(name) <= 200:
        name = PurePath(filename).stem[:200] or _("Imported worksheet")
    kind = choices.kind or worksheet.title.get("kind", "")
    kind = kind if kind in Project.Kind.values else worksheet.kind
    kind = kind if kind in Project.Kind.values else Project.Kind.DESIGN.value
    return {"name": name, "kind": kind, "anonymous": choices.anonymous}


def plan_new_project(user: User, worksheet: Worksheet, choices: Choices) -> Plan:
    plan = Plan(fit_factors(None, worksheet, keep_factors=choices.keep_factors), added=worksheet.modes)
    _plan_members(plan, [Member(name=str(user), user=user)], worksheet)
    _check_limits(plan, {})
    plan.notes += plan.factors.notes
    return plan


def plan_import(project: Project, worksheet: Worksheet, choices: Choices) -> Plan:
    plan = Plan(
        fit_factors(project, worksheet, keep_factors=choices.keep_factors),
        header=fill_header(project, worksheet.title),
    )
    plan.notes += plan.factors.notes
    plan.clashes += plan.factors.clashes
    modes = list(project.modes.active())
    worksheet = as_numbered(worksheet, modes)
    rows = _without_names(worksheet) if project.anonymous and worksheet.experts else worksheet.modes
    for mode, row in pair_rows([] if choices.add_all else modes, rows):
        if mode:
            plan.matches.append(Match(mode, row))
        else:
            plan.added.append(row)
    plan.absent = len(modes) - len(plan.matches)
    if plan.matches:
        has_status = any(column.meaning == "status" for column in worksheet.columns)
        # Differences are hashed, stored, and searched when a person is erased. Pages translate them.
        with translation.override(None):
            compare(project, plan.matches, keep_rated=choices.keep_rated, has_status=has_status)

    _plan_members(plan, list(project.members.all()), worksheet)
    if project.anonymous:
        _plan_recount(plan, project)
    elif known := [quoted(member.name) for member in plan.members.values() if member.pk]:
        message = gettext_noop("Where the file has a rating from %(names)s, it replaces their earlier one.")
        plan.notes.append(Note(message, {"names": known}))
    if plan.counts["ratings"] and (round := open_round_of(project)):
        message = _(
            "The file holds experts' ratings, and %(round)s is still open. Reveal it first. "
            "To add an expert's answers to it, upload a rating sheet on its page."
        )
        plan.clashes.append(message % {"round": round})
    present = {
        "failure modes": len(modes),
        "experts": project.members.raters().count(),
        "ratings": Rating.objects.filter(round__project=project).count(),
        "factors": project.factors.count(),
    }
    _check_limits(plan, present)
    _note_ids(plan, project, Counter(comparable(mode.code) for mode in modes))
    _note_effects(plan)
    if plan.header:
        plan.notes.append(
            Note(gettext_noop("The title block fills the empty parts of the project's header."))
        )
    elif worksheet.title and project.header:
        plan.notes.append(
            Note(gettext_noop("The project keeps its header. The file's title block is not used."))
        )
    return plan


def _plan_members(plan: Plan, members: list[Member], worksheet: Worksheet) -> None:
    plan.members = members_for_experts(members, worksheet.experts)
    for expert, member in plan.members.items():
        words = {"name": quoted(expert), "member": quoted(member.name), "limit": LONGEST_NAME}
        if len(expert) > LONGEST_NAME:
            plan.clashes.append(_("The expert's name %(name)s is longer than %(limit)d characters.") % words)
        elif member.name.casefold() != expert.casefold():
            message = gettext_noop(
                "%(name)s is already a member's name, so the file's ratings go under %(member)s."
            )
            plan.notes.append(Note(message, words))


def _plan_recount(plan: Plan, project: Project) -> None:
    """Ratings from newcomers join a cell's earlier ones. Any others replace them all, or are refused."""
    known = [member.pk for member in plan.members.values() if member.pk]
    plan.whole_cells = Rating.objects.filter(member__in=known).exists()
    if not plan.whole_cells:
        return
    new: dict[CellKey, Tally] = {}
    for match in plan.matches:
        for rating in match.row.ratings:
            answers, levels = new.get(cell := (match.mode.pk, rating.factor), (0, 0))
            new[cell] = Tally(answers + 1, levels + (rating.level is not None))
    standing = standing_tallies(project)
    for pk, severity in inherited(project).items():
        if tally := standing.get((severity.source or pk, SEVERITY)):
            standing[pk, SEVERITY] = tally
    raters = project.members.raters().count() + len(plan.members) - len(known)
    outcome = recount(standing, new, raters=raters, from_file=True)
    names = {match.mode.pk: match.mode.code or match.mode.name for match in plan.matches}

    def named(cells: list[CellKey]) -> list[str]:
        return [f"{names[mode_id]} {key}" for mode_id, key in cells]

    if outcome.set_aside:
        message = _(
            "In an anonymous project new ratings replace all of a cell's earlier ones, and the file has too "
            "few for that in %(cells)s. Add the other experts' ratings to it, or leave those cells blank."
        )
        plan.clashes.append(message % {"cells": listed(named(outcome.set_aside))})
    elif not standing.keys().isdisjoint(new):
        plan.notes.append(
            Note(
                gettext_noop(
                    "The project is anonymous, so in its cells the file replaces everyone's earlier ratings."
                )
            )
        )
    if outcome.thinned:
        message = gettext_noop("Fewer ratings than before will count in %(cells)s.")
        plan.notes.append(Note(message, {"cells": named(outcome.thinned)}))


def _check_limits(plan: Plan, present: dict[str, int]) -> None:
    growth = (
        ("failure modes", len(plan.added), MAX_MODES),
        ("experts", sum(not member.pk for member in plan.members.values()), MAX_EXPERTS),
        ("ratings", plan.counts["ratings"], MAX_RATINGS),
        ("factors", len(plan.factors.add) - len(plan.factors.remove), MAX_FACTORS),
    )
    for what, more, limit in growth:
        try:
            check_limit(present.get(what, 0) + more, limit, what)
        except RefusedError as refusal:
            plan.clashes.append(refusal.message)


def _note_ids(plan: Plan, project: Project, active: Counter[str]) -> None:
    archived = set(map(comparable, project.modes.exclude(archived_at=None).values_list("code", flat=True)))
    matched = (match.row.code for match in plan.matches)
    doubts = {
        gettext_noop(
            "These IDs stand on several of the project's rows, and were matched in order: %(ids)s."
        ): [code for code in matched if code and active[comparable(code)] > 1],
        gettext_noop("These IDs are in the project already, and will be there twice: %(ids)s."): [
            row.code for row in plan.added if row.code and comparable(row.code) in active
        ],
        gettext_noop("These IDs are archived in the project. Their rows are added as new: %(ids)s."): [
            row.code for row in plan.added if row.code and comparable(row.code) in archived
        ],
    }
    plan.notes += [Note(text, {"ids": list(dict.fromkeys(ids))}) for text, ids in doubts.items() if ids]


def _note_effects(plan: Plan) -> None:
    linked = [match.row for match in plan.matches if match.mode.failure_id]
    if any(SEVERITY in row.agreed or SEVERITY in row.ratings_by_factor() for row in linked):
        message = gettext_noop(
            "A new severity goes to the row's worst effect, if no other row would change with it. "
            "Otherwise it becomes the row's own."
        )
        plan.notes.append(Note(message))
    if any(row.effect != without_severities(row.effect) for row in linked):
        message = gettext_noop(
            "The severities that stand beside effects are not read. Only the column counts."
        )
        plan.notes.append(Note(message))


def _without_names(worksheet: Worksheet) -> list[ModeRow]:
    """The rows for an anonymous project. A rating that was kept as text must not name its expert either."""
    names = {scale.key: scale.name for scale in worksheet.factors}
    neutral = {
        column.header + AS_WRITTEN: names.get(column.factor, "Rating") + AS_WRITTEN
        for column in worksheet.columns
        if column.expert
    }

    def nameless(line: str) -> str:
        prefix = next((p for expert in worksheet.experts if line.startswith(p := f"{expert}: ")), "")
        return line.removeprefix(prefix)

    def kept(extra: dict[str, str]) -> dict[str, str]:
        texts = {header: text for header, text in extra.items() if not header.endswith(AS_WRITTEN)}
        for header in sorted(extra.keys() - texts.keys()):
            shown = neutral.get(header, header)
            lines = [*texts.get(shown, "").splitlines(), *map(nameless, extra[header].splitlines())]
            texts[shown] = "\n".join(sorted(lines))
        return texts

    return [replace(row, extra=kept(row.extra)) for row in worksheet.modes]
