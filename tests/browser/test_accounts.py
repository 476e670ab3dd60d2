from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect


def serious_violations(page):
    found = Axe().run(page).response["violations"]
    return [each["id"] for each in found if each["impact"] in ("serious", "critical")]


def test_a_token_is_made_and_the_api_is_tried_from_its_docs_with_no_other_host(facilitator, demo):
    page, asked = facilitator, []
    page.on("request", lambda request: asked.append(request.url))
    page.goto(f"{demo.url}/account/")
    page.get_by_label("What it is for").fill("Nightly export")
    page.get_by_role("button", name="Make a token").click()
    assert page.get_by_label("New token").input_value().startswith("fmea_")
    assert serious_violations(page) == []

    page.get_by_role("link", name="Browse the API").click()
    page.get_by_role("button", name="Start a project, as its facilitator").click()
    page.get_by_role("button", name="Try it out").click()
    page.locator("textarea").fill('{"name": "From the docs"}')
    page.get_by_role("button", name="Execute").click()
    expect(page.locator(".live-responses-table")).to_contain_text('"role": "facilitator"')
    assert serious_violations(page) == []
    assert [url for url in asked if not url.startswith((demo.url, "data:"))] == []
