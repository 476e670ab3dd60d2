"""A live workshop: two rounds, a phone, and Wi-Fi that drops."""

from playwright.sync_api import expect

from tests.browser.people import create_project, go_to, invite, open_round, rate_by_keys, reveal

MODES = ["Seal leaks", "Shaft breaks"]


def test_two_rounds_narrow_the_spread_and_end_in_agreement(facilitator, visitors):
    page = facilitator
    create_project(page, "Two rounds", MODES)
    link = invite(page)
    designer, operator = (visitors.expert(link, name) for name in ("Designer", "Operator"))
    open_round(page)
    rate_by_keys(designer, "72")
    designer.keyboard.press("ArrowLeft")
    designer.keyboard.type("rNo returns in 5 years\n")
    designer.keyboard.press("ArrowRight")
    rate_by_keys(designer, "4" + "023")
    rate_by_keys(operator, "784" + "02x")
    expect(page.get_by_text("12 of 12 answers in")).to_be_visible()
    reveal(page)

    cell = page.locator(".cell")
    expect(cell).to_have_count(1)
    expect(cell).to_contain_text("6 levels apart")
    expect(cell).to_contain_text("No returns in 5 years")
    page.get_by_role("button", name="Accept all undisputed ratings").click()
    expect(page.get_by_text("5 ratings are now agreed.")).to_be_visible()
    page.get_by_role("button", name="Rate the disputed ones again").click()

    expect(operator.locator("#context")).to_contain_text("Last time the group gave 2, 8. You gave 8.")
    rate_by_keys(operator, "5")
    expect(designer.get_by_role("heading", name="Round 2")).to_be_visible()
    rate_by_keys(designer, "3")
    reveal(page)
    page.get_by_label("Agreed level").select_option("4")
    page.get_by_label("Rationale").fill("Two returns were found")
    page.get_by_role("button", name="Agree", exact=True).click()
    # The second half of a slow double click lands on the button that has taken this one's place.
    page.get_by_role("button", name="Withdraw").hover()
    page.mouse.down(click_count=2)
    page.mouse.up(click_count=2)
    expect(page.get_by_role("link", name="Agreed 1")).to_be_visible()
    go_to(page, "Overview")
    expect(page.get_by_text("6.0 → 2.0")).to_be_visible()
    go_to(page, "Worksheet")
    expect(page.locator("td[data-column='level:O']").first).to_have_text("4")


def test_answers_wait_through_a_dropped_connection_and_a_reload(facilitator, visitors):
    create_project(facilitator, "Wi-Fi", MODES)
    expert = visitors.expert(invite(facilitator), "Operator")
    open_round(facilitator)
    state = expert.locator("#save-state")
    expect(expert.locator("#card")).to_be_visible()

    expert.context.set_offline(True)
    expert.keyboard.type("3")
    expert.keyboard.press("ArrowLeft")
    expert.keyboard.type("724")
    expect(state).to_have_text("4 waiting")
    expect(expert.get_by_text("There is no connection.")).to_be_visible()

    # The connection is back for long enough to load the page, but the answers' replies are lost.
    expert.route("**/answers/", lambda route: (route.fetch(), route.abort()))
    expert.context.set_offline(False)
    expert.reload()
    expect(state).to_have_text("4 waiting")
    first_row = expert.locator("#grid tbody tr", has=expert.get_by_role("button")).first
    expect(first_row.get_by_role("button")).to_have_text(["7", "2", "4"])
    expert.unroute_all(behavior="wait")
    expect(state).to_have_text("Saved")
    expect(facilitator.get_by_text("3 of 6 answers in")).to_be_visible()

    expert.context.set_offline(True)
    expert.keyboard.type("9")
    reveal(facilitator)
    expert.context.set_offline(False)
    expect(expert.locator("#late")).to_contain_text("1 answer did not count: it came after the reveal")
    expert.reload()
    expect(expert.locator("#late li")).to_have_text("Round 1, FM2 Shaft breaks, Severity: 9")
    assert [cell.get_attribute("aria-label").split()[1:] for cell in facilitator.locator(".dots").all()] == [
        ["7"],
        ["2"],
        ["4"],
    ]


def test_a_phone_shows_one_mode_with_large_targets_and_follows_the_facilitator(facilitator, visitors):
    create_project(facilitator, "Phone", MODES)
    link = invite(facilitator)
    open_round(facilitator)
    phone = visitors.expert(link, "Operator", phone=True)
    expect(phone.locator("#mode-name")).to_have_text("Seal leaks")
    expect(phone.locator("#grid")).to_be_hidden()
    assert phone.evaluate("document.documentElement.scrollWidth") == 390
    assert min(button.bounding_box()["height"] for button in phone.locator("#card button").all()) >= 44

    phone.get_by_label("Confidence").select_option("ML")
    phone.get_by_role("button", name="People can be injured or killed").tap()
    expect(phone.get_by_role("button", name="Occurrence")).to_have_attribute("aria-pressed", "true")
    expect(phone.get_by_label("Confidence")).to_have_value("ML")
    phone.get_by_role("button", name="Abstain").tap()
    expect(phone.locator("#count")).to_have_text("2 of 6")

    facilitator.get_by_role("link", name="Projector view").click()
    expect(facilitator.get_by_alt_text("QR code")).to_be_visible()
    facilitator.get_by_role("button", name="Lead from mode to mode").click()
    facilitator.get_by_role("button", name="Next failure mode").click()
    expect(phone.locator("#mode-name")).to_have_text("Shaft breaks")
    for level in "823":
        phone.locator(f"[data-level='{level}']").tap()
        # Scrolling can bring the next level under the finger, and sooner than this is a double tap.
        phone.wait_for_timeout(500)
    expect(facilitator.locator(".tally")).to_have_text("1 of 1 have answered")

    phone.get_by_role("button", name="Suggest a missing failure mode").tap()
    phone.get_by_label("What could fail?").fill("Valve sticks")
    phone.get_by_role("button", name="Send to the facilitator").tap()
    facilitator.get_by_role("link", name="Leave the projector view").click()
    facilitator.get_by_role("button", name="Add to the worksheet").click()
    expect(phone.locator("#count")).to_have_text("5 of 9")
