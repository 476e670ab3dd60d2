import os

import pytest

from tests.support import needs
from tests.support.cast import Cast
from tests.support.servers import Postgres, Redis

ON_POSTGRESQL = bool(os.environ.get("TEST_ON_POSTGRESQL"))


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(config, items):
    # Tests that share servers stay with one worker, and the slowest start first.
    items.sort(key=lambda item: item.path.parent.name not in ("browser", "system"))
    for item in items:
        folder = item.path.parent.name
        item.add_marker(
            pytest.mark.xdist_group(folder if folder == "browser" else f"{folder}-{item.path.stem}")
        )
    # The pass on PostgreSQL repeats only the tests that use Django's database.
    if ON_POSTGRESQL:
        items[:] = [
            item
            for item in items
            if item.get_closest_marker("django_db") or {"db", "transactional_db"} & set(item.fixturenames)
        ]
        if os.environ["TEST_ON_POSTGRESQL"] != "all":
            items[:] = [item for item in items if not item.get_closest_marker("walk")]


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


@pytest.fixture
def cast(db):
    return Cast.assemble()


@pytest.fixture
def ranked(cast):
    """The cast after one revealed round, with its run and study done."""
    cast.rate_everything()
    cast.rank()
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
