"""What a test can ask of an installation from the inside. Arguments and results are JSON."""

import hashlib
import io
import itertools
import random
import secrets
from contextlib import closing, redirect_stderr, redirect_stdout
from pathlib import Path

from django.apps import apps
from django.conf import settings
from django.db import connection, transaction
from django.urls import reverse
from django.utils import timezone

from analysis.engine.ranking import rank_all
from analysis.exports.models import Export
from analysis.models import RankingSettings, Run
from analysis.results.ranking_results import RankingResults
from analysis.runs.settings import update_settings
from analysis.runs.snapshots import take_snapshot
from fmeaweb import cli, database
from fmeaweb.backups.restoring import all_or_nothing, load_as_it_was
from fmeaweb.backups.writing import write_backup
from teams.fmea.modes import add_modes
from teams.jobs import runner
from teams.jobs.registry import job_models
from teams.jobs.tasks import run_job
from teams.models import Member, Project, Rating, Role, User
from teams.projects.invitations import invite, join_path
from teams.projects.members import add_member
from teams.projects.services import create_project
from teams.rating.agreed_values import AgreedValueInput, agree
from teams.rating.rounds import open_round
from tests.contracts import api_calls, interfaces
from tests.support.cast import client_of
from tests.support.servers import wait_for


def upgrade():
    with database.schema_lock():
        database.upgrade()


def command(*arguments):
    """`fmeaweb ARGUMENTS`, without the cost of a new process. Returns its status and what it said."""
    said = io.StringIO()
    with redirect_stdout(said), redirect_stderr(said):
        try:
            cli.run(*arguments)
        except SystemExit as end:
            return end.code, said.getvalue()


def make_team(*, modes, experts):
    """A project with an open round, and a session for everyone in it."""

    def user():
        return User.objects.create_user(secrets.token_hex(6), name="Member")

    actor = create_project(user=user(), name="Pump")
    # The study after each run is then far quicker than for the consensus of ten methods.
    update_settings(actor=actor, decide_by="rpn", consensus_methods=["rpn"])
    members = [add_member(actor=actor, name=f"E{n}", role=Role.EXPERT, user=user()) for n in range(experts)]
    rows = add_modes(actor=actor, rows=[{"name": f"Mode {n}"} for n in range(modes)])
    return {
        "project": actor.project_id,
        "round": open_round(actor=actor).pk,
        "modes": [mode.pk for mode in rows],
        "members": [member.pk for member in members],
        "sessions": [session_of(member) for member in [actor, *members]],
        "invitation": join_path(invite(actor=actor)),
    }


def session_of(person):
    return client_of(person).cookies[settings.SESSION_COOKIE_NAME].value


@transaction.atomic
def agree_everything(project, level, *, earlier_attempts=0):
    actor = Member.objects.get(project=project, role=Role.FACILITATOR)
    modes = actor.project.modes.values_list("pk", flat=True)
    agree(actor=actor, agreed_values=[AgreedValueInput(mode, key, level) for mode in modes for key in "SOD"])
    actor.project.runs.filter(status="queued").update(attempts=earlier_attempts)


def queue_exports(project, count):
    actor = Member.objects.get(project=project, role=Role.FACILITATOR)
    with transaction.atomic():
        for _ in range(count):
            runner.enqueue(Export.objects.create(project_id=project, actor=actor, format="csv"))


def deliver(label, pk, times):
    for _ in range(times):
        run_job.apply_async((label, pk))


def rows(label, fields, **where):
    return list(apps.get_model(label)._base_manager.filter(**where).order_by("pk").values_list(*fields))


def update(label, values, **where):
    return apps.get_model(label)._base_manager.filter(**where).update(**values)


def rpn(project):
    """The RPNs of the newest run, once it is done and up to date."""
    run = Run.objects.filter(project=project).first()
    if run and run.status == Run.Status.DONE and not run.is_stale and run.ranked_count:
        return run.load_ranking().methods["rpn"].scores


def counted_by_newest_run(project):
    run = Run.objects.filter(project=project).first()
    return len(run.frozen_input().ratings) if run and run.status == Run.Status.DONE else None


def is_idle():
    return not any(model.objects.filter(status__in=["queued", "running"]).exists() for model in job_models())


def contents():
    """Every row of every model as today's classes read it, by table and then column."""

    def plain(value):
        return hashlib.sha256(value).hexdigest() if isinstance(value, bytes | memoryview) else value

    def rows_of(model):
        fields = model._meta.concrete_fields
        values = model._base_manager.values_list(*(field.attname for field in fields))
        rows = [{f.column: plain(value) for f, value in zip(fields, row, strict=True)} for row in values]
        return sorted(rows, key=lambda row: row[model._meta.pk.column])

    return {model._meta.db_table: rows_of(model) for model in apps.get_models(include_auto_created=True)}


def rankings(*, again=False):
    """Each project's scores and ranks by method: as stored, or computed again from its ratings."""
    found = {}
    for project in Project.objects.filter(runs__ranked_count__gt=0).distinct():
        if again:
            snapshot, _revision = take_snapshot(project.pk)
            ranking = RankingResults.of(snapshot, rank_all(snapshot.panel, parameters=snapshot.parameters))
        else:
            ranking = project.runs.first().load_ranking()
        found[project.name] = {key: [each.scores, each.ranks] for key, each in ranking.methods.items()}
    return found


def api_replies(description):
    calls = api_calls.planned_calls(description)
    return [
        {"call": call, "reply": reply} for call, reply in zip(calls, api_calls.replies_to(calls), strict=True)
    ]


def broken_api_promises(release):
    with interfaces.only_methods_of(release):
        return list(api_calls.broken_replies(interfaces.promised("api")[release]))


def todays_promises():
    return interfaces.todays_promises()


def fill():
    from tests.system.filling import fill_installation  # It imports most of the product.

    upgrade()
    return fill_installation()


def load_without_upgrade(path):
    with Path(path).open("rb") as source, all_or_nothing():
        load_as_it_was(source, overwrite=False)


def pages(username, names):
    """The status of these pages, in every project of a user."""
    user = User.objects.get(username=username)
    client = client_of(user)
    paths = [reverse(name, args=[member.project_id]) for member in user.memberships.all() for name in names]
    return {path: client.get(path, headers={"Host": "localhost"}).status_code for path in paths}


def back_up_slowly():
    """Counts the ratings when a backup has begun, and in it. Before it goes on, more have to arrive."""
    counts = []

    def count_elsewhere():
        with closing(database.connect_directly()) as other:
            return other.execute("SELECT count(*) FROM teams_rating").fetchone()[0]

    class SlowFile(io.BytesIO):
        def write(self, data):
            if not counts:
                counts.append(count_elsewhere())
                wait_for(lambda: count_elsewhere() > counts[0], "another rating")
            return super().write(data)

    manifest = write_backup(SlowFile())
    return {"at_its_start": counts[0], "in_it": manifest.tables["teams_rating"]["rows"]}


def sql(query):
    with connection.cursor() as cursor:
        cursor.execute(query)
        return cursor.fetchall()


def make_huge_project(*, modes, experts):
    """A revealed round of random ratings, written straight into the tables, and not ranked yet."""
    team, dice = make_team(modes=modes, experts=experts), random.Random(0)
    project = Project.objects.get(pk=team["project"])
    RankingSettings.objects.filter(project=project).delete()
    project.rounds.update(revealed_at=timezone.now())
    for member, factor in itertools.product(team["members"], project.factors.all()):
        shared = {"round_id": team["round"], "member_id": member, "factor": factor, "counts": True}
        ratings = [Rating(mode_id=mode, level=dice.randint(1, 10), **shared) for mode in team["modes"]]
        Rating.objects.bulk_create(ratings, batch_size=1000)
    return project.pk


def load_with_every_job(project):
    """Queued but not sent, so that the server's sweeper starts them and not this process."""
    actor = Member.objects.get(project=project, role=Role.FACILITATOR)
    actor.project.runs.create(number=1)
    for form in ("csv", "xlsx"):
        Export.objects.create(project_id=project, actor=actor, format=form)
