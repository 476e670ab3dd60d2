"""The main job, from an empty installation to the ranked worksheet."""

import csv
import io

import pytest
from playwright.sync_api import expect

from tests.browser.people import create_project, go_to, invite, open_round, rate_by_keys, reveal
from tests.support.databases import migrated, migrated_postgresql
from tests.support.servers import Installation

MODES = ["Seal leaks", "=Shaft breaks", "<b>Motor</b> overheats"]


@pytest.fixture(params=["sqlite", "postgresql-and-celery"])
def server(request, tmp_path):
    settings = {}
    if request.param != "sqlite":
        postgres, redis = request.getfixturevalue("postgres"), request.getfixturevalue("redis")
        settings = {"DATABASE_URL": migrated_postgresql(postgres), "REDIS_URL": redis.url}
    with migrated(Installation(tmp_path, **settings)) as installation:
        server = installation.serve()
        if settings:
            installation.start("worker")
        yield server


def test_a_team_rates_in_the_browser_and_leaves_with_a_ranked_worksheet(visitors, server):
    page = visitors.page(server.address)
    page.get_by_label("Name", exact=True).fill("Facilitator")
    page.get_by_label("Username").fill("facilitator")
    for field in page.locator("input[type=password]").all():
        field.fill("a long enough phrase")
    page.get_by_role("button", name="Create the account").click()
    create_project(page, "Pump", MODES)
    link = invite(page)
    experts = [visitors.expert(link, name) for name in ("Designer", "Operator", "Inspector")]
    open_round(page)

    rate_by_keys(experts[0], "724" + "023" + "562")
    rate_by_keys(experts[1], "754" + "023" + "568")
    go_to(page, "Overview")
    expect(page.get_by_role("heading", name="Round 1 is open: 2 of 3 have finished")).to_be_visible()
    rate_by_keys(experts[2], "884" + "033" + "465")
    expect(page.get_by_text("Everyone has answered.")).to_be_visible()

    reveal(page)
    expect(experts[0].get_by_role("heading", name="Round 1 has been revealed")).to_be_visible()
    page.get_by_role("link", name="See the results").click()
    page.locator(".compare").get_by_role("link", name="RPN", exact=True).click()
    # By hand, from the rounded means: 5·6·5, 7·5·4 and 10·2·3.
    rows = page.locator(".compare tbody tr")
    expect(rows.locator("th a bdi:last-child")).to_have_text([MODES[2], MODES[0], MODES[1]])
    expect(rows.locator("td.method:nth-child(6) small")).to_have_text(["150", "140", "60"])
    expect(page.locator(".rank-lines .line")).to_have_count(3)

    go_to(page, "Set-up")
    page.get_by_role("link", name="Methods").click()
    page.get_by_label("Decide by").select_option("rpn")
    page.get_by_role("button", name="Save").first.click()
    go_to(page, "Results")
    expect(page.get_by_text("The top 1 of 3 · Risk priority number")).to_be_visible()
    expect(page.get_by_role("heading", level=1)).to_have_text("Fix “<b>Motor</b> overheats” first.")

    go_to(page, "Export")
    with page.expect_download() as download:
        page.get_by_role("button", name="CSV").first.click()
    lines = list(csv.DictReader(io.StringIO(download.value.path().read_text("utf-8-sig"))))
    assert [line["Failure mode"] for line in lines] == [MODES[2], MODES[0], "'=Shaft breaks"]
