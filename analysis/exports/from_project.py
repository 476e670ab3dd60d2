"""Gathers what an export or a revision is made from."""

from collections import defaultdict
from dataclasses import replace

from django.utils import timezone
from django.utils.translation import gettext as _

from analysis.engine import ENGINE_VERSION
from analysis.engine.panel import CONFIDENCE_ALPHA
from analysis.engine.ranking import rank_all
from analysis.exports.document import Document, Listing, Person
from analysis.models import Run
from analysis.reliability.tables import reliability_tables
from analysis.results import stored_text
from analysis.results.ranking_results import RankingResults
from analysis.results.snapshot import ModeEntry, Snapshot
from analysis.results.working import tables_of
from analysis.runs.services import latest_runs_of
from analysis.runs.snapshots import snapshot_of
from teams.actions.services import project_actions
from teams.models import AgreedValue, Project, Rating
from teams.projects.changes import reading_project
from teams.rating.disclosure import disclosed_ratings
from teams.worksheets.records import ROW_FIELDS, ActionRow, ModeRow, RatingRow


def current_document(project_id: int, *, with_ratings: bool = True, with_working: bool = False) -> Document:
    """The project as it stands. It is ranked here if no run has caught up, so it is never stale."""
    with reading_project(project_id) as project:
        modes = _modes(project, with_ratings=with_ratings)
        run = latest_runs_of(project).latest
        ranking = run.load_ranking(with_ratings=True) if run and not run.is_stale else None
        if ranking and [mode.id for mode in ranking.snapshot.modes] != [mode.id for mode in modes]:
            ranking = None
        snapshot = ranking.snapshot if ranking else snapshot_of(project, Rating.objects.counted(project))
        factors, team = list(project.factors.all()), _team(project, snapshot)
        open_round = project.rounds.filter(revealed_at=None).first()

    notes = [_(stored_text.ROUND_IS_OPEN) % {"round": open_round}] if open_round else []
    if run and ranking:
        # A change of wording needs no new run.
        entries = [ModeEntry(mode.id, mode.code, mode.item, mode.name) for mode in modes]
        ranking = replace(ranking, snapshot=replace(snapshot, modes=entries))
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
    )
    return disclosed(document, project)


def run_document(run: Run, *, with_working: bool = False) -> Document:
    """An earlier run. It keeps the figures and the modes' names, but no other text."""
    project, ranking = run.project, run.load_ranking(with_ratings=True)
    snapshot = ranking.snapshot
    names = dict(project.members.values_list("pk", "name"))
    confidences = {alpha: key for key, alpha in CONFIDENCE_ALPHA.items()}
    modes = [ModeRow(0, mode.code, item=mode.item, name=mode.name, id=mode.id) for mode in snapshot.modes]
    for mode, factor, expert, level, alpha in snapshot.ratings.tolist():
        name, key = names.get(snapshot.experts[int(expert)].id, ""), snapshot.factors[int(factor)].key
        modes[int(mode)].ratings.append(RatingRow(name, key, level, confidences.get(alpha, "")))
    note = _("This is run %(number)d, as it was computed. It has no effects, causes, controls or actions.")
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
    )
    return disclosed(document, project)


def disclosed(document: Document, project: Project) -> Document:
    return document.without_names() if project.anonymous else document


def _modes(project: Project, *, with_ratings: bool) -> list[ModeRow]:
    actions = defaultdict(list)
    for a in project_actions(project).select_related("owner"):
        actions[a.mode_id].append(
            ActionRow(a.kind, a.text, a.responsible, a.due_on, a.status, a.evidence, a.completed_on, a.after)
        )
    rows = project.modes.active().values("id", *ROW_FIELDS, "no_action_reason", "extra")
    modes = {
        row["id"]: ModeRow(0, **{**row, "extra": dict(row["extra"]), "actions": actions[row["id"]]})
        for row in rows
    }
    if with_ratings:
        for (pk, _key), ratings in disclosed_ratings(project, Rating.objects.counted(project)).items():
            modes[pk].ratings += ratings
        agreed = AgreedValue.objects.filter(factor__project=project, mode__archived_at=None)
        for pk, key, rationale in agreed.exclude(rationale="").values_list(
            "mode_id", "factor__key", "rationale"
        ):
            modes[pk].rationales[key] = rationale
    return list(modes.values())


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
