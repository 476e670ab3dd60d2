import pytest
from playwright.sync_api import expect, sync_playwright

from tests.browser.people import Visitors
from tests.support import needs
from tests.support.databases import migrated
from tests.support.servers import Installation

expect.set_options(timeout=30_000)


@pytest.fixture(scope="package")
def browser():
    needs.need("chromium")
    with sync_playwright() as playwright:
        quiet = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
        yield playwright.chromium.launch(
            executable_path=needs.chromium_path(), args=[*quiet, "--disable-gpu"]
        )


@pytest.fixture(scope="package")
def demo(browser, tmp_path_factory):
    """`fmeaweb demo` on SQLite. Its `session` is the cookies of the demo's facilitator."""
    with migrated(Installation(tmp_path_factory.mktemp("demo"))) as installation:
        server = installation.serve("demo")
        with browser.new_context() as context:
            context.new_page().goto(server.address)
            server.session, server.installation = context.storage_state(), installation
        yield server


@pytest.fixture
def first_script():
    """What runs in each page before its own scripts."""
    return None


@pytest.fixture
def visitors(browser, first_script):
    """Opens pages in separate browser contexts. A script error or policy violation fails the test."""
    visitors = Visitors(browser, first_script)
    yield visitors
    visitors.close()
    assert not visitors.errors


@pytest.fixture
def facilitator(visitors, demo):
    return visitors.page(demo.url, session=demo.session)
