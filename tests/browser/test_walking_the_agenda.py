"""A slip replaces an agreed value, and the room puts it right on the projector."""

from playwright.sync_api import expect

from tests.browser.people import create_project, invite, open_round, rate_by_keys, reveal


def test_a_round_is_cancelled_and_a_slip_is_undone_on_the_projector(facilitator, visitors):
    page = facilitator
    address = create_project(page, "A slip", ["Brake fluid leaks"])
    link = invite(page)
    designer, operator = (visitors.expert(link, name) for name in ("Designer", "Operator"))
    open_round(page)
    for expert in (designer, operator):
        rate_by_keys(expert, "944")
    reveal(page)
    page.get_by_role("button", name="Accept all undisputed ratings").click()

    open_round(page)
    expect(designer.get_by_role("heading", name="Round 2")).to_be_visible()
    page.get_by_role("button", name="Cancel the round").click()
    expect(designer.get_by_role("heading", name="Round 2 was cancelled")).to_be_visible()

    open_round(page)
    expect(designer.get_by_role("heading", name="Round 3")).to_be_visible()
    expect(designer.locator("#context")).to_be_hidden()
    rate_by_keys(designer, "2")
    expect(page.get_by_text("A single answer would replace an agreed value in 1 question.")).to_be_visible()
    reveal(page)
    page.goto(f"{address}projector/")
    page.get_by_role("link", name="Walk the agenda").click()
    expect(page.get_by_role("heading", name="Dispute 1 of 1")).to_be_visible()
    page.get_by_role("button", name="Keep 9").click()
    expect(page.get_by_role("heading", name="Nothing is disputed")).to_be_visible()
