import os
import sqlite3
from contextlib import closing

import pytest
from django.conf import settings as django_settings
from django.db import connection

from tests.support import needs
from tests.support.building import built_once
from tests.support.cast import Cast
from tests.support.databases import migrated_sqlite, postgresql_template
from tests.support.servers import Postgres, Redis

ON_POSTGRESQL = bool(os.environ.get("TEST_ON_POSTGRESQL"))
MARKERS = [
    "once: sends no query that other tests do not, and is repeated only with TEST_ON_POSTGRESQL=all",
    "slow: left out of scripts/test --quick, as are the walks and the folders that start servers",
    "study: the cast's rankings are followed by their agenda and stability",
]
WITH_SERVERS = ("browser", "system")
# These subjects show, carry or search what a study has stored, so all their tests have one.
WITH_STUDY = {"anonymity", "erasing", "exports", "importing", "meeting", "project_file", "revisions", "runs"}


def pytest_configure(config):
    for line in MARKERS:
        config.addinivalue_line("markers", line)


@pytest.hookimpl(wrapper=True)
def pytest_collection_modifyitems(items):
    for item in items:
        folder = item.path.parent.name
        if folder in WITH_STUDY:
            item.add_marker("study")
        if folder in WITH_SERVERS or item.get_closest_marker("walk"):
            item.add_marker("slow")
        # Tests that share servers stay with one worker.
        group = folder if folder == "browser" else f"{folder}-{item.path.stem}"
        item.add_marker(pytest.mark.xdist_group(group))
    if ON_POSTGRESQL:
        items[:] = filter(is_repeated_on_postgresql, items)
    yield
    # The slowest start first, so that the workers end together. pytest-django has just put them last.
    items.sort(key=lambda item: [item.path.parent.name != folder for folder in WITH_SERVERS])


def is_repeated_on_postgresql(item):
    uses_database = item.get_closest_marker("django_db") or {"db", "transactional_db"} & set(
        item.fixturenames
    )
    is_enough_once = item.get_closest_marker("walk") or item.get_closest_marker("once")
    return uses_database and (os.environ["TEST_ON_POSTGRESQL"] == "all" or not is_enough_once)


def pytest_runtest_setup(item):
    if ON_POSTGRESQL:
        needs.need("postgresql")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item, call):
    report = yield
    if report.skipped and os.environ.get("CI") == "true":
        report.outcome, report.longrepr = "failed", f"With CI=true a skip is a failure: {report.longrepr}"
    return report


def pytest_terminal_summary(terminalreporter):
    reasons = {report.longrepr[2] for report in terminalreporter.stats.get("skipped", [])}
    if packages := sorted(reason.partition(needs.PREFIX)[2] for reason in reasons if needs.PREFIX in reason):
        terminalreporter.write_line(
            f"To run the skipped tests too: sudo apt-get install {' '.join(packages)}"
        )


@pytest.fixture(scope="session")
def django_db_modify_db_settings(django_db_modify_db_settings):
    """The test database begins as a copy, in which Django finds nothing left to migrate."""
    if ON_POSTGRESQL:
        needs.need("postgresql")
        connection.settings_dict["TEST"]["TEMPLATE"] = postgresql_template(django_settings.POSTGRESQL_SERVER)
        yield
        return
    # A database in memory lasts as long as any connection to it.
    name = connection.creation._get_test_db_name()
    with closing(sqlite3.connect(name, uri=True)) as memory:
        with closing(sqlite3.connect(migrated_sqlite())) as file:
            file.backup(memory)
        yield


@pytest.fixture
def cast(db, request):
    cast = built_once(request, "cast", Cast.assemble)
    cast.with_study = request.node.get_closest_marker("study") is not None
    return cast


@pytest.fixture
def ranked(cast, request):
    """The cast after one revealed round, with its run done, and its study too if the test is marked so."""

    def build():
        cast.rate_everything()
        cast.rank()

    built_once(request, ("ranked", cast.with_study), build)
    cast.project.refresh_from_db()
    return cast


@pytest.fixture(scope="session")
def postgres():
    """A server shared by the tests. One that stops PostgreSQL makes its own."""
    needs.need("postgresql")
    server = Postgres().start()
    yield server
    server.remove()


@pytest.fixture
def redis(tmp_path):
    needs.need("redis-server")
    server = Redis(tmp_path).start()
    yield server
    server.stop()
