"""Copying, pasting, filling and duplicating in a linked worksheet."""

from playwright.sync_api import expect

from tests.browser.people import create_project, paste
from tests.browser.worksheet import cell, column, press, saved

BLOCK = """Item\tFailure mode\tEffect\tS\tCause\tO\tD
Press\tNot seated\tDetaches\t10\tChip\t4\t5
\t\tNoise\t8\tWrong tool\t2\t9
\t\tScrap\t7\tLow force\t3\t3
\tCocked\tScrap\t7\tWorn\t4\t6
\t\tDetaches\t10\t\t\t
Torque\tToo low\tDetaches\t10\tSlip\t2\t8
Grease\tToo little\tNoise\t8\tBlocked\t5\t5"""
LEVELS = ["10"] * 5 + ["8"]


def start(page, name):
    create_project(page, name)
    page.get_by_role("button", name="Start the structure").click()
    expect(page.locator("#grid td:focus")).to_have_attribute("data-column", "item")
    paste(page, BLOCK)
    status(page, 4, 6)
    expect(column(page, "level:S")).to_have_text(LEVELS)


def status(page, modes, causes):
    expect(page.locator("#grid-status")).to_have_text(f"{modes} failure modes · {causes} causes · Saved")


def copy(page, first, last):
    first.click(position={"x": 30, "y": 8})
    last.click(modifiers=["Shift"], position={"x": 8, "y": last.bounding_box()["height"] - 8})
    return page.evaluate(
        """() => {
            const clipboardData = new DataTransfer();
            document.activeElement.dispatchEvent(new ClipboardEvent("copy", {clipboardData, bubbles: true}));
            return clipboardData.getData("text/plain");
        }"""
    )


def test_copied_modes_keep_their_worst_severity_and_are_undone_whole(facilitator):
    page = facilitator
    start(page, "Own copy")
    assert copy(page, column(page, "level:O").nth(3), column(page, "level:D").nth(4)) == "4\t6\n2\t8"
    block = copy(page, cell(page, "name", "Not seated"), column(page, "level:D").nth(3))
    cell(page, "name", "Too low").click()
    paste(page, block)
    status(page, 6, 10)
    expect(column(page, "level:S")).to_have_text(["10"] * 9 + ["8"])
    expect(column(page, "code")).to_have_text([f"FM{n}" for n in (1, 2, 3, 4, 5, 7, 8, 9, 10, 6)])
    expect(page.locator("#grid .departs")).to_have_count(0)
    press(page, "Control+z")
    status(page, 4, 6)
    press(page, "Control+y")
    status(page, 6, 10)
    expect(column(page, "cause")).to_have_count(10)
    press(page, "Control+z")
    status(page, 4, 6)

    cell(page, "name", "Cocked").click()
    page.get_by_role("button", name="Duplicate").click()
    status(page, 5, 7)
    expect(page.locator("#grid td:focus")).to_have_text("Cocked (copy)")
    expect(column(page, "effect").filter(has_text="Scrap")).to_have_count(3)


def test_effects_pasted_on_a_mode_join_it_and_a_namesake_is_reported(facilitator):
    page = facilitator
    start(page, "Effects alone")
    cell(page, "name", "Too little").click()
    press(page, "ArrowRight")
    paste(page, "Seizes\t9\nScrap\t6")
    dialog = page.get_by_role("dialog")
    expect(dialog).to_contain_text('"Scrap" already has S 7, so S 6 made a second effect')
    expect(dialog.get_by_role("link")).to_have_attribute(
        "href", page.url[page.url.index("/", 8) :].replace("worksheet", "effects")
    )
    dialog.get_by_role("button", name="Close").click()
    status(page, 4, 6)
    expect(column(page, "level:S").last).to_have_text("9")
    press(page, "Control+z")
    expect(column(page, "level:S")).to_have_text(LEVELS)
    expect(column(page, "effect")).to_have_count(7)
    press(page, "Control+y")
    expect(column(page, "level:S")).to_have_text(["10"] * 5 + ["9"])


def test_a_paste_whose_reply_is_lost_is_added_once_and_still_warns(facilitator):
    page = facilitator
    start(page, "Lost reply")

    def lose(route):
        if route.request.method != "POST":
            return route.continue_()
        route.fetch()
        return route.abort()

    page.route("**/worksheet/rows/", lose, times=1)
    cell(page, "name", "Too little").click()
    paste(page, "Too much\tNoise\t5\t\tTimer\n\tScrap\t7\t\t")
    page.get_by_role("dialog").get_by_role("button", name="Close").click()
    status(page, 5, 7)
    expect(column(page, "level:S")).to_have_text([*LEVELS, "7"])


def test_a_shared_severity_changes_only_once_that_is_confirmed(facilitator):
    page = facilitator
    start(page, "Asking")
    levels, dialog = column(page, "level:S"), page.get_by_role("dialog")
    levels.last.click()
    press(page, "Control+d")
    expect(dialog).to_contain_text("“Noise” goes from 8 to 10. It is an effect of 4 rows.")
    press(page, "Escape")
    expect(dialog).to_have_count(0)
    paste(page, "5\t1\t1")
    dialog.get_by_role("button", name="Cancel").click()
    expect(page.locator("#grid td:focus")).to_have_text("8")
    press(page, "Delete")
    dialog.get_by_role("button", name="Cancel").click()
    expect(column(page, "rpn").last).to_have_text("200")

    levels.first.click()
    paste(page, "9\t2\t2\n9\t2\t2")
    expect(page.get_by_role("alert")).to_contain_text("Nothing was pasted. FM1 has several effects")
    paste(page, "10\t2\t2\n10.0 \t2\t2")
    expect(column(page, "rpn").nth(1)).to_have_text("40")
    cell(page, "code", "FM5").click()
    paste(page, "FM1\tDrift")
    expect(cell(page, "cause", "Drift")).to_be_visible()
    expect(column(page, "code").nth(4)).to_have_text("FM5")

    levels.nth(4).click()
    page.keyboard.type("3\n")
    expect(dialog).to_contain_text("“Detaches” goes from 10 to 3. It is an effect of 5 rows.")
    dialog.get_by_role("button", name="Change it everywhere").click()
    expect(levels).to_have_text(list("888738"))
    saved(page)
