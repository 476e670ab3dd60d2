"""Gathers what an export or a revision is made from."""

from collections import defaultdict
from dataclasses import replace
from math import isnan
from typing import Any

from django.utils import timezone
from django.utils.translation import gettext as _

from analysis.engine import ENGINE_VERSION
from analysis.engine.panel import CONFIDENCE_ALPHA
from analysis.engine.ranking import rank_all
from analysis.exports.document import Document, Listing, Person
from analysis.exports.structure import KINDS, Part, Structure
from analysis.models import Run
from analysis.reliability.tables import reliability_tables
from analysis.results import stored_text
from analysis.results.ranking_results import RankingResults
from analysis.results.snapshot import ModeEntry, Snapshot
from analysis.results.working import tables_of
from analysis.runs.services import latest_runs_of
from analysis.runs.snapshots import snapshot_of
from teams.actions.services import project_actions
from teams.fmea.models import SEVERITY
from teams.fmea.net import Net
from teams.models import AgreedValue, Effect, Project, Rating
from teams.projects.changes import reading_project
from teams.rating.disclosure import disclosed_ratings
from teams.worksheets.records import ROW_FIELDS, ActionRow, ModeRow, RatingRow


def current_document(project_id: int, *, with_ratings: bool = True, with_working: bool = False) -> Document:
    """The project as it stands. It is ranked here if no run has caught up, so it is never stale."""
    with reading_project(project_id) as project:
        modes, structure = _modes(project), _structure(project)
        run = latest_runs_of(project).latest
        ranking = run.load_ranking(with_ratings=True) if run and not run.is_stale else None
        if ranking and [mode.id for mode in ranking.snapshot.modes] != [mode.id for mode in modes]:
            ranking = None
        snapshot = ranking.snapshot if ranking else snapshot_of(project, Rating.objects.counted(project))
        effects = _effects(project, snapshot)
        if with_ratings:
            _add_ratings(project, modes + effects)
        factors, team = list(project.factors.all()), _team(project, snapshot)
        open_round = project.rounds.filter(revealed_at=None).first()

    notes = [_(stored_text.ROUND_IS_OPEN) % {"round": open_round}] if open_round else []
    if run and ranking:
        # A change of wording needs no new run.
        worded = replace(
            snapshot, modes=_worded(snapshot.modes, modes), effects=_worded(snapshot.effects, effects)
        )
        ranking = replace(ranking, snapshot=worded)
        working = run.tables() if with_working else {}
        agenda, engine_version = run.load_agenda(), run.engine_version
    else:
        rankings = rank_all(snapshot.panel, parameters=snapshot.parameters)
        ranking, agenda, engine_version = RankingResults.of(snapshot, rankings), None, ENGINE_VERSION
        working = tables_of(rankings) if with_working else {}
    if ranking.rated and not ranking.stability:
        notes.append(_("The stability of this ranking had not been worked out when this copy was made."))
    document = Document(
        name=project.name,
        ranking=ranking,
        modes=modes,
        dated=timezone.localdate(),
        engine_version=engine_version,
        number=project.number,
        kind=project.kind,
        facts=_facts(project),
        notes=notes,
        factor_names={factor.key: factor.name for factor in factors},
        scales={factor.key: factor.scale for factor in factors},
        team=team,
        agenda=agenda,
        working=working,
        reliability=[Listing(*table) for table in reliability_tables(project)],
        effects=effects,
        effect_levels=_effect_levels(snapshot),
        structure=structure,
    )
    return disclosed(document, project)


def run_document(run: Run, *, with_working: bool = False) -> Document:
    """An earlier run. It keeps the figures, and the names of rows and effects, but no other text."""
    project, ranking = run.project, run.load_ranking(with_ratings=True)
    snapshot = ranking.snapshot
    names = dict(project.members.values_list("pk", "name"))
    confidences = {alpha: key for key, alpha in CONFIDENCE_ALPHA.items()}
    subjects = [
        ModeRow(0, m.code, item=m.item, name=m.name, cause=m.cause, id=m.id) for m in snapshot.subjects
    ]
    modes, effects = subjects[: len(snapshot.modes)], subjects[len(snapshot.modes) :]
    for row, effect in snapshot.links.tolist():
        modes[row].effect = f"{modes[row].effect}\n{effects[effect].name}".strip()
    for mode, factor, expert, level, alpha in snapshot.ratings.tolist():
        name, key = names.get(snapshot.experts[int(expert)].id, ""), snapshot.factors[int(factor)].key
        subjects[int(mode)].ratings.append(RatingRow(name, key, level, confidences.get(alpha, "")))
    note = _("This is run %(number)d, as it was computed. It lacks the actions and most of the texts.")
    document = Document(
        name=project.name,
        ranking=ranking,
        modes=modes,
        dated=timezone.localdate(run.finished_at),
        engine_version=run.engine_version,
        number=project.number,
        kind=project.kind,
        edition=str(run),
        notes=[
            note % {"number": run.number},
            *([_("The project has changed since.")] if run.is_stale else ()),
        ],
        team=_team(project, snapshot),
        agenda=run.load_agenda(),
        working=run.tables() if with_working else {},
        effects=effects,
        effect_levels=_effect_levels(snapshot),
    )
    return disclosed(document, project)


def disclosed(document: Document, project: Project) -> Document:
    return document.without_names() if project.anonymous else document


def _modes(project: Project) -> list[ModeRow]:
    actions = defaultdict(list)
    for a in project_actions(project).select_related("owner"):
        actions[a.mode_id].append(
            ActionRow(a.kind, a.text, a.responsible, a.due_on, a.status, a.evidence, a.completed_on, a.after)
        )
    rows = project.modes.active().values("id", *ROW_FIELDS, "no_action_reason", "extra")
    return [ModeRow(0, **{**row, "extra": dict(row["extra"]), "actions": actions[row["id"]]}) for row in rows]


def _effects(project: Project, snapshot: Snapshot) -> list[ModeRow]:
    stored = Net(project).effects if snapshot.effects else {}
    now = [stored.get(entry.id, entry) for entry in snapshot.effects]
    return [ModeRow(0, effect.code, name=effect.name, id=effect.id) for effect in now]


def _effect_levels(snapshot: Snapshot) -> list[float | None]:
    if not snapshot.effects:
        return []
    panel = snapshot.panel
    levels = panel.own_values[len(snapshot.modes) :, panel.factors.index(SEVERITY)].tolist()
    return [None if isnan(level) else level for level in levels]


def _worded(entries: list[ModeEntry], rows: list[ModeRow]) -> list[ModeEntry]:
    return [
        replace(entry, code=row.code, item=row.item, name=row.name, cause=row.cause)
        for entry, row in zip(entries, rows, strict=True)
    ]


def _add_ratings(project: Project, subjects: list[ModeRow]) -> None:
    """An effect that reaches no row is not among the subjects, and may still have ratings."""
    by_id = {subject.id: subject for subject in subjects}
    for (pk, _key), ratings in disclosed_ratings(project, Rating.objects.counted(project)).items():
        if pk in by_id:
            by_id[pk].ratings += ratings
    agreed = AgreedValue.objects.filter(factor__project=project).exclude(rationale="")
    for pk, key, rationale in agreed.values_list("mode_id", "factor__key", "rationale"):
        if pk in by_id:
            by_id[pk].rationales[key] = rationale


def _structure(project: Project) -> Structure:
    sources: dict[str, Any] = {
        "elements": project.elements,
        "functions": project.functions,
        "failures": project.failures,
        "effects": Effect.objects.filter(project=project),
        "rows": project.modes.exclude(failure=None, work_element=None, lower_failure=None),
    }
    effects_of = Net(project).own_effects

    def ids(row: dict[str, Any], link: str) -> list[int]:
        return effects_of.get(row["id"], []) if link == "effects" else [row[link]] if row[link] else []

    structure = {
        kind: {
            row["id"]: Part({name: row[name] for name in texts}, {link: ids(row, link) for link in links})
            for row in sources[kind]
            .filter(archived_at=None)
            .values("id", *texts, *links.keys() - {"effects"})
        }
        for kind, (texts, links) in KINDS.items()
    }
    return structure if any(structure.values()) else {}


def _team(project: Project, snapshot: Snapshot) -> list[Person]:
    """Someone who has left is listed while their ratings count."""
    shares = {expert.id: expert.weight for expert in snapshot.experts}
    return [
        Person(member.name, member.role, shares.get(member.pk))
        for member in project.members.all()
        if member.pk in shares or not member.removed_at
    ]


def _facts(project: Project) -> list[tuple[str, str]]:
    facts = [
        (stored_text.START_DATE, project.started_on.isoformat() if project.started_on else ""),
        (stored_text.KEY_DATE, project.due_on.isoformat() if project.due_on else ""),
        (stored_text.SCOPE, project.scope),
        (stored_text.SOURCE, project.credit),
        *project.header,
    ]
    return [(label, text) for label, text in facts if text]
