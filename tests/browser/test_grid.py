"""The grid of a flat worksheet, used as a spreadsheet."""

from playwright.sync_api import expect

from tests.browser.people import create_project, invite, open_round, paste, rate_by_keys, reveal
from tests.browser.worksheet import column, press, saved


def test_typing_with_tab_and_enter_fills_rows(facilitator):
    page = facilitator
    create_project(page, "Typing", flat=True)
    for row in (["Seal leaks", "Oil on the floor", "Wear"], ["Shaft breaks", "Pump stops"]):
        for text, key in zip(row, ["Tab"] * (len(row) - 1) + ["Enter"], strict=True):
            page.keyboard.type(text)
            press(page, key)
    press(page, "ArrowUp", "F2")
    page.keyboard.type(" at the keyway\n")
    press(page, "ArrowUp", "ArrowRight", "x", "Escape", "ArrowUp", "Delete")
    saved(page)
    page.reload()
    expect(column(page, "name")).to_have_text(["Seal leaks", "Shaft breaks at the keyway"])
    expect(column(page, "effect")).to_have_text(["", "Pump stops"])
    expect(column(page, "cause")).to_have_text(["Wear", ""])
    expect(column(page, "code")).to_have_text(["FM1", "FM2"])


def test_a_block_from_excel_lands_under_its_headers_and_a_bad_level_is_kept_to_mend(facilitator):
    page = facilitator
    create_project(page, "Pasting", flat=True)
    paste(
        page,
        "Item\tFailure mode\tSeverity\tSupplier\r\n"
        'Pump\t"Seal\nleaks"\t7\tNorth\r\nMotor\t3" fan stalls\t12\t\r\n',
    )
    expect(page.get_by_role("alert")).to_contain_text("FM2, Severity: “12” is not on the Severity scale")
    expect(column(page, "level:S")).to_have_text(["7", "12"])
    column(page, "level:S").last.click()
    page.keyboard.type("minor\n")
    saved(page)
    page.reload()
    expect(column(page, "level:S")).to_have_text(["7", "4"])
    assert column(page, "name").all_text_contents() == ["Seal\nleaks", '3" fan stalls']
    expect(column(page, "extra:Supplier")).to_have_text(["North", ""])


def test_rows_are_moved_duplicated_archived_searched_and_grouped(facilitator):
    page = facilitator
    create_project(page, "Arranging", flat=True)
    paste(page, "Item\tFailure mode\nPump\tLeaks\nMotor\tStalls\nPump\tSeizes")
    names = column(page, "name")
    saved(page)
    names.first.click()
    press(page, "Alt+ArrowDown")
    expect(names).to_have_text(["Stalls", "Leaks", "Seizes"])
    names.first.click()
    page.get_by_role("button", name="Duplicate").click()
    expect(names).to_have_text(["Stalls", "Stalls", "Leaks", "Seizes"])
    page.keyboard.type("Hums\n")
    expect(names).to_have_text(["Stalls", "Hums", "Leaks", "Seizes"])
    page.get_by_role("button", name="Archive", exact=True).click()
    expect(names).to_have_text(["Stalls", "Hums", "Seizes"])
    page.get_by_role("button", name="Item", exact=True).click()
    page.get_by_role("button", name="Sort descending").click()
    expect(names).to_have_text(["Seizes", "Stalls", "Hums"])
    page.get_by_label("Search the worksheet").fill("seiz")
    expect(names).to_have_text(["Seizes"])


def test_the_second_of_two_editors_is_told_and_chooses(facilitator, visitors, demo):
    first = facilitator
    address = create_project(first, "Two editors", ["Seal leaks"], flat=True)
    second = visitors.page(f"{address}worksheet/", session=demo.session)
    column(second, "name").click()
    second.keyboard.type("Seal bursts")
    column(first, "name").click()
    first.keyboard.type("Seal weeps\n")
    saved(first)
    press(second, "Enter")
    expect(second.get_by_role("dialog").locator("td")).to_have_text(
        ["FM1, Failure mode", "Seal weeps", "Seal bursts"]
    )
    expect(column(first, "name")).to_have_text(["Seal weeps"])
    second.get_by_role("button", name="Use mine").click()
    expect(column(first, "name")).to_have_text(["Seal bursts"])


def test_undo_and_redo_go_through_every_kind_of_change_in_order(facilitator):
    page = facilitator
    create_project(page, "Undoing", ["A", "B", "C"], flat=True)
    names, states = column(page, "name"), [[], ["A", "B", "C"]]

    def reached(*state):
        expect(names).to_have_text(list(state))
        saved(page)
        states.append(list(state))

    def click(name):
        page.get_by_role("button", name=name, exact=True).click()

    names.nth(1).click()
    page.keyboard.type("Bb\n")
    reached("A", "Bb", "C")
    names.nth(1).click()
    click("Archive")
    reached("A", "C")
    click("Add row")
    reached("A", "C", "")
    names.first.click()
    press(page, "Shift+ArrowDown", "Alt+ArrowDown")
    reached("", "A", "C")
    names.last.click()
    paste(page, "X\nY\nZ")
    reached("", "A", "X", "Y", "Z")
    names.nth(1).click()
    click("Duplicate")
    reached("", "A", "A", "X", "Y", "Z")

    for state in reversed(states[:-1]):
        press(page, "Control+z")
        expect(names).to_have_text(state)
    for state, key in zip(states[1:], ["Control+y", "Control+Shift+Z"] * 4, strict=False):
        press(page, key)
        expect(names).to_have_text(state)
    # Faster than the server answers.
    press(page, *["Control+z"] * 6)
    expect(names).to_have_text(["A", "B", "C"])
    saved(page)
    page.reload()
    expect(names).to_have_text(["A", "B", "C"])


def test_an_undo_that_fails_is_the_next_to_be_tried(facilitator):
    page = facilitator
    create_project(page, "Undoing offline", ["A", "B"], flat=True)
    names = column(page, "name")
    names.first.click()
    page.get_by_role("button", name="Archive", exact=True).click()
    expect(names).to_have_text(["B"])
    page.context.set_offline(True)
    press(page, "Control+z")
    expect(page.get_by_role("alert")).to_contain_text("cannot be reached")
    page.context.set_offline(False)
    press(page, "Control+z")
    expect(names).to_have_text(["A", "B"])


def test_an_expert_reads_on_a_phone_what_is_agreed_and_what_is_not(facilitator, visitors):
    address = create_project(facilitator, "Reading", ["Seal leaks"])
    expert = visitors.expert(invite(facilitator), "Operator", phone=True)
    open_round(facilitator)
    rate_by_keys(expert, "945")
    reveal(facilitator)
    facilitator.goto(f"{address}worksheet/")
    column(facilitator, "level:O").click()
    facilitator.keyboard.type("2\n")
    saved(facilitator)
    expert.goto(f"{address}worksheet/")
    expect(expert.locator("#grid td.rated")).to_have_text(["9", "5"])
    expect(expert.locator("#grid td.agreed")).to_have_text(["2"])
    expect(expert.locator("td[data-column=rpn]")).to_have_text(["90"])
    press(expert, "x", "Delete", "Control+Enter", "Alt+m")
    expect(expert.locator("td[data-column=name]")).to_have_text(["Seal leaks"])
    expect(expert.locator("textarea")).to_have_count(0)
