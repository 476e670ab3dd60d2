"""The names and sentences that several formats share."""

import math
from dataclasses import replace
from datetime import date
from typing import NamedTuple

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from analysis.engine.text import gettext_noop
from analysis.exports.document import Document
from analysis.results import statements
from analysis.results.ranking_results import RankingResults
from analysis.results.snapshot import ModeEntry, Snapshot
from analysis.results.stored_text import translated_label
from teams.worksheets.records import ActionRow, ModeRow

KINDS = {
    "design": gettext_noop("Design FMEA"),
    "process": gettext_noop("Process FMEA"),
    "equipment": gettext_noop("Equipment FMEA"),
}
ROLES = {
    "facilitator": gettext_noop("Facilitator"),
    "expert": gettext_noop("Expert"),
    "viewer": gettext_noop("Viewer"),
}
ACTION_KINDS = {"prevention": gettext_noop("Prevention"), "detection": gettext_noop("Detection")}
STATUSES = {
    "open": gettext_noop("Open"),
    "decision_pending": gettext_noop("Decision pending"),
    "implementation_pending": gettext_noop("Implementation pending"),
    "completed": gettext_noop("Completed"),
    "not_implemented": gettext_noop("Not implemented"),
}
_COMBINE = {
    "rounded_mean": gettext_noop("The experts' weighted mean, rounded to a level"),
    "mean": gettext_noop("The experts' weighted mean"),
    "median": gettext_noop("The experts' median"),
    "max": gettext_noop("The highest rating"),
}
_SOURCES = {
    "equal": gettext_noop("Equal"),
    "typed": gettext_noop("Typed"),
    "importance": gettext_noop("From importance ratings"),
    "pairwise": gettext_noop("From comparisons in pairs"),
    "points": gettext_noop("From the points table"),
}


def context_of(mode: ModeEntry | ModeRow) -> str:
    """The step and the cause, which tell a row from its namesakes."""
    return " · ".join(filter(None, [mode.item, mode.cause]))


def title_facts(document: Document) -> list[tuple[str, str]]:
    ranking = document.ranking
    facts = [
        (gettext_noop("FMEA number"), document.number),
        (gettext_noop("Kind"), _(KINDS[document.kind]) if document.kind in KINDS else document.kind),
        (gettext_noop("Edition"), document.edition or _("Working copy")),
        (gettext_noop("Date"), document.dated.isoformat()),
        (gettext_noop("Ranked by"), statements.deciding_name(ranking) if ranking.rated else ""),
        (gettext_noop("Team"), team_in_brief(document)),
    ]
    # A header imported from an earlier export may repeat these labels, with what was true then.
    own = {label: text for label, text in facts if text}
    further = [
        (translated_label(label), text)
        for label, text in document.facts
        if label not in ("Edition", "Date", "Ranked by") and text not in ("", own.get(label))
    ]
    return [(_(label), text) for label, text in own.items()] + further


def team_in_brief(document: Document) -> str:
    names = [person.name for person in document.team if person.role != "viewer"]
    if document.anonymous and (count := len(document.ranking.snapshot.experts)):
        experts = ngettext("%(count)d anonymous expert", "%(count)d anonymous experts", count)
        names.append(experts % {"count": count})
    if len(names) > 12:
        names[10:] = [_("and %(count)d more") % {"count": len(names) - 10}]
    return ", ".join(names)


def team_rows(document: Document) -> list[tuple[str, str, float | None]]:
    rows = [(person.name, _(ROLES[person.role]), person.weight) for person in document.team]
    if document.anonymous:
        weights = sorted(document.ranking.snapshot.panel.expert_weights.tolist(), reverse=True)
        rows += [(_("Anonymous"), _("Expert"), weight) for weight in weights]
    return rows


def settings(document: Document) -> list[tuple[str, str]]:
    ranking, snapshot = document.ranking, document.ranking.snapshot
    rows = [
        (_("Ranked by"), statements.deciding_name(ranking)),
        (_("Failure modes"), str(document.failure_count or "")),
        (_("Causes"), str(len(document.modes)) if document.failure_count else ""),
        (_("Team value"), _(_COMBINE[snapshot.combine])),
        (_("Factor weights"), _(_SOURCES[snapshot.factor_source])),
        (_("Expert weights"), _(_SOURCES[snapshot.expert_source]) if snapshot.experts else ""),
        (_("Stability draws"), str(ranking.stability.draws) if ranking.stability else _("Not worked out")),
        (_("Engine version"), document.engine_version),
        *((_("Note"), note) for note in snapshot.translated_notes),
    ]
    return [row for row in rows if row[1]]


def parameters_of(ranking: RankingResults, method: str) -> str:
    values = ranking.snapshot.parameters.get(method, {})
    return ", ".join(f"{name} = {plain(value)}" for name, value in values.items() if value is not None)


def answer(ranking: RankingResults) -> tuple[str, str]:
    """What to fix first, and how sure that is."""
    if not ranking.rated:
        return _("Nothing is ranked yet."), _("A failure mode is ranked once every factor has a rating.")
    return statements.headline(ranking), statements.support(ranking)


def groups(ranking: RankingResults) -> list[statements.Group]:
    """The findings and the warnings that have anything to say."""
    found = [*statements.findings(ranking), *statements.warnings(ranking)] if ranking.rated else []
    return [group for group in found if group.statements]


def alphas(document: Document) -> list[tuple[str, float]]:
    """The experts' agreement on each factor where it can be measured."""
    by_key = document.ranking.assessment.expert_agreement.alpha
    return [(document.factor_name(key), alpha) for key, alpha in by_key.items() if alpha is not None]


class Topic(NamedTuple):
    mode: ModeEntry  # a row or an effect
    factor: str
    spread: str
    reason: str
    matters: bool  # it lies above the agenda's line


def agenda(document: Document) -> list[Topic]:
    snapshot, plan = document.ranking.snapshot, document.agenda
    if not plan:
        return []
    return [
        Topic(
            snapshot.modes[item.mode]
            if item.effect is None
            else _effect_for(snapshot, item.effect, item.mode),
            document.factor_name(snapshot.factors[item.factor].key),
            _("%(low)g to %(high)g") % {"low": item.low, "high": item.high},
            statements.agenda_reason(item, plan.top_k),
            place < plan.line,
        )
        for place, item in enumerate(plan.items)
    ]


def _effect_for(snapshot: Snapshot, effect: int, row: int) -> ModeEntry:
    """In place of a step it names the row for which it matters most, whose figures the agenda gives."""
    mode = snapshot.modes[row]
    named = " · ".join(filter(None, [f"{mode.code} {mode.name}", context_of(mode)]))
    return replace(
        snapshot.effects[effect], item=_("An effect. It matters most for %(row)s") % {"row": named}
    )


def plain(value: object) -> str:
    """A level or a setting as people write it."""
    if isinstance(value, float):
        return f"{round(value, 3):.15g}" if abs(value) >= 1 else f"{value:.4g}"
    return "" if value is None else str(value)


def figure(value: float | None) -> str:
    """A calculated number in brief. A reliability of 0.99998 must not read as 1."""
    if value and 0.99 < value < 1:
        return f"{value:.{min(15, 2 - math.floor(math.log10(1 - value)))}f}"
    return plain(value)


def status_of(action: ActionRow, today: date) -> str:
    status = _(STATUSES[action.status])
    return _("%(status)s (overdue)") % {"status": status} if action.is_overdue(today) else status


def levels_text(levels: dict[str, float]) -> str:
    return ", ".join(f"{key} {plain(level)}" for key, level in levels.items())
