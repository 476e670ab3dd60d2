from playwright.sync_api import expect

from tests.browser.people import DESK, PHONE, create_project, go_to
from tests.browser.test_accounts import serious_violations


def test_the_sidebar_stays_narrow_and_becomes_a_menu_on_a_phone(facilitator):
    page = facilitator
    create_project(page, "Narrow")
    page.get_by_role("button", name="Icons only").click()
    go_to(page, "Set-up")
    expect(page.get_by_role("button", name="Icons only")).to_have_attribute("aria-pressed", "true")
    assert page.locator("#sidebar").bounding_box()["width"] < 60
    page.get_by_role("link", name="Set-up").focus()
    go_to(page, "History")
    expect(page.get_by_role("heading", level=1)).to_have_text("History")
    assert serious_violations(page) == []

    page.set_viewport_size(PHONE)
    assert page.locator("#sidebar").bounding_box()["height"] < 48
    go_to(page, "Team")
    expect(page.get_by_role("heading", level=1)).to_have_text("Team")
    page.wait_for_load_state()
    page.get_by_role("button", name="Menu").click()
    assert serious_violations(page) == []
    page.keyboard.press("Escape")
    expect(page.get_by_role("navigation", name="Project")).to_be_hidden()

    page.set_viewport_size(DESK)
    page.get_by_role("button", name="Icons only").click()
    page.reload()
    assert page.locator("#sidebar").bounding_box()["width"] > 200


def test_a_full_page_takes_all_that_the_navigation_leaves(facilitator):
    page = facilitator
    page.locator("main").evaluate("main => main.className = 'full'")
    for size in (DESK, PHONE):
        page.set_viewport_size(size)
        box = page.locator("main").bounding_box()
        assert (box["x"] + box["width"], box["y"] + box["height"]) == (size["width"], size["height"])
        assert page.evaluate("document.documentElement.scrollHeight") == size["height"]
