import threading
from pathlib import Path

import pytest
from django.db import connection, connections, transaction
from django.test.utils import CaptureQueriesContext

from analysis.models import Run, SensitivityAnalysis
from analysis.runs import services as runs
from teams.erasing.projects import erase_project
from teams.jobs.runner import left_to_sweeper, run_waiting
from teams.models import Project, User
from teams.projects.invitations import invite, join
from teams.projects.services import archive_project
from tests.access.full_project import FullProject
from tests.api.calls import Caller
from tests.erasing.searching import places_of, row_counts
from tests.support.cast import Cast, client_of
from tests.support.servers import Installation


def test_only_an_archived_project_is_erased_and_only_by_its_name(cast):
    api = Caller(cast.facilitator)
    assert "Archive it first" in api.post("erase", name="Pump", expect=409)["message"]
    api.delete("project")
    for body in ({"name": "pump"}, {"name": "Sibling"}, {"name": ""}, {}):
        assert api.post("erase", expect=400, **body)["field"] == "name"
    Caller(cast.facilitator, read_only=True).post("erase", name="Pump", expect=403)
    api.post("erase", name="Pump", expect=204)
    api.post("erase", name="Pump", expect=404)
    assert [project.name for project in Project.objects.all()] == ["Sibling"]


def test_no_row_is_left_and_no_rating_is_loaded(cast):
    FullProject(cast)
    actor = cast.facilitator
    first = join(invitation=invite(actor=actor), user=None, name="Welder")
    client_of(first)
    moved = join(invitation=invite(actor=actor, member=first), user=None)
    client_of(moved)
    shared = join(invitation=invite(actor=actor), user=None, name="Fitter").user
    join(invitation=invite(actor=cast.outsider), user=shared, name="Fitter")
    cast.reveal()
    archive_project(actor=actor)
    client, accounts = client_of(actor), set(User.objects.filter(is_guest=False))
    assert "not the project" in client.post(cast.url("project-erase"), {"name": "Pum"}).text
    with CaptureQueriesContext(connection) as queries:
        assert client.post(cast.url("project-erase"), {"name": "Pump"}).url == "/"

    assert not [q for q in queries if q["sql"].startswith("SELECT") and '"teams_rating"' in q["sql"]]
    assert not [q for q in queries if q["sql"].startswith("SELECT") and '"snapshot"' in q["sql"]]
    assert set(User.objects.all()) == accounts | {shared}
    assert {word: places_of(word) for word in ("Pump", "Seal leaks", "Welder", "valve")} == {
        word: set() for word in ("Pump", "Seal leaks", "Welder", "valve")
    }
    # What remains is Sibling's and Winch's, or an account's.
    left = {table: count for table, count in row_counts().items() if count and "auth_" not in table}
    assert {table: count for table, count in left.items() if not table.startswith("django_")} == {
        "teams_project": 2,
        "teams_factor": 6,
        "teams_member": 3,
        "teams_invitation": 1,
        "teams_event": 10,
        "teams_user": len(accounts) + 1,
        "teams_apitoken": 1,
        "teams_signinlink": 1,
    }
    assert left["django_session"] == 1


@pytest.fixture
def archived(transactional_db):
    """The cast's archived project with a queued run, where other connections see it."""
    with left_to_sweeper():
        cast = Cast.assemble()
        cast.rate_everything()
        archive_project(actor=cast.facilitator)
        yield cast


def test_a_job_that_is_running_stores_nothing_afterwards(archived, monkeypatch):
    rank_all = runs.rank_all

    def erase_midway(*arguments, **options):
        erase_project(actor=archived.facilitator, name="Pump")
        return rank_all(*arguments, **options)

    monkeypatch.setattr(runs, "rank_all", erase_midway)
    run_waiting()
    assert (Run.objects.count(), SensitivityAnalysis.objects.count(), places_of("Seal leaks")) == (
        0,
        0,
        set(),
    )


def test_a_job_that_is_just_finishing_is_waited_for(archived):
    run, failures = Run.objects.get(), []

    def erase():
        try:
            erase_project(actor=archived.facilitator, name="Pump")
        except Exception as error:
            failures.append(error)
        finally:
            connections.close_all()

    eraser = threading.Thread(target=erase)
    with transaction.atomic():
        Run.objects.update(status=Run.Status.DONE)
        SensitivityAnalysis.objects.create(project=archived.project, run=run)
        # SQLite has one writer at a time, so there the two never overlap.
        if connection.vendor == "postgresql":
            eraser.start()
            while eraser.is_alive() and not _someone_waits():
                eraser.join(0.01)
    eraser.join() if eraser.ident else erase_project(actor=archived.facilitator, name="Pump")
    assert (failures, Run.objects.count(), SensitivityAnalysis.objects.count()) == ([], 0, 0)


def _someone_waits():
    with connection.cursor() as cursor:
        cursor.execute("SELECT count(*) FROM pg_locks WHERE NOT granted")
        return cursor.fetchone()[0]


ERASE_IN_A_FILE = """
from pathlib import Path
from django.db import connection
from teams.erasing.people import erase_person
from teams.erasing.projects import erase_project
from teams.fmea.modes import add_modes
from teams.projects.services import archive_project, create_project
from tests.support.cast import make_user

def lingering():
    database = Path(connection.settings_dict["NAME"])
    content = b"".join(path.read_bytes() for path in database.parent.glob(database.name + "*"))
    return [word for word in ("Gearbox", "Quillfeather") if word.encode() in content]

# As on the builds of SQLite that do not overwrite what is deleted.
connection.cursor().execute("PRAGMA secure_delete = OFF")
actor = create_project(user=make_user("Quillfeather"), name="Gearbox")
add_modes(actor=actor, rows=[{"name": "Gearbox seizes " * 500}] * 20)
archive_project(actor=actor)
seen = [lingering()]
erase_project(actor=actor, name="Gearbox")
seen.append(lingering())
erase_person(actor=make_user("Administrator"), user=actor.user, name="Quillfeather")
print([*seen, lingering()])
"""


def test_erased_text_does_not_linger_in_sqlites_files(tmp_path):
    with Installation(tmp_path, PYTHONPATH=str(Path(__file__).parents[2])) as installation:
        assert installation.run("migrate").returncode == 0
        code = f"exec({ERASE_IN_A_FILE!r}, {{}})"
        assert installation.python(code) == "[['Gearbox', 'Quillfeather'], ['Quillfeather'], []]"
