"""The grid of a linked worksheet: spanning cells, shared texts, and severity on the effect."""

from playwright.sync_api import expect

from tests.browser.people import PHONE, create_project, paste
from tests.browser.test_accounts import serious_violations
from tests.browser.worksheet import cell, column, press, saved, start_structure, type_failure_mode
from tests.support.servers import wait_for

EFFECTS = ["Oil on the brake", "Line stops", "Noise"]
BLOCK = """Item\tFunction\tFailure mode\tEffect\tS\tCause\tO\tD
Press\tSeat the seal\tSeal tilted\tLeak\t8\tWorn tool\t6\t5
\t\t\t\t\tLow force\t2\t3
\t\tSeal cut\tLeak\t8\tBurr\t3\t2
Wash\tRemove chips\tChips remain\tNoise\t4\tBlocked jet\t5\t5"""


def pasted(page, name):
    create_project(page, name)
    page.get_by_role("button", name="Start the structure").click()
    expect(page.locator("#grid td:focus")).to_have_attribute("data-column", "item")
    paste(page, BLOCK)
    expect(page.locator("#grid-status")).to_have_text("3 failure modes · 4 causes · Saved")


def type_in(page, place, text):
    place.click()
    page.keyboard.type(text)


def test_two_modes_share_three_effects_whose_severities_are_typed_once(facilitator):
    page = facilitator
    create_project(page, "Typed")
    start_structure(page, "Press", "Seat the seal")
    type_failure_mode(page, "Seal tilted", EFFECTS, ["Worn tool", "Low force", "Wrong seal"])
    type_in(page, column(page, "severity").first, "9\n6\n")
    expect(column(page, "level:S")).to_have_text(["9"] * 3)
    expect(column(page, "level:S").first).to_contain_class("unrated")
    press(page, "Alt+m")
    type_failure_mode(page, "Seal cut", EFFECTS[1:], ["Burr"])
    press(page, "Control+Shift+Enter")
    page.keyboard.type("brake")
    expect(page.get_by_role("listbox").get_by_role("option")).to_have_text(["Oil on the brakeS 9"])
    press(page, "ArrowDown", "Enter")
    saved(page)
    page.reload()
    expect(page.locator("#grid-status")).to_have_text("2 failure modes · 4 causes · Saved")
    expect(column(page, "item")).to_have_text(["Press"])
    expect(column(page, "name")).to_have_text(["Seal tilted", "Seal cut"])
    expect(column(page, "effect")).to_have_text([*EFFECTS, *EFFECTS[1:], EFFECTS[0]])
    expect(column(page, "severity")).to_have_text(["9", "6", "", "6", "", "9"])
    expect(column(page, "cause")).to_have_text(["Worn tool", "Low force", "Wrong seal", "Burr"])

    type_in(page, column(page, "level:S").last, "3\n")
    expect(page.get_by_role("alert")).to_contain_text("several effects")
    type_in(page, column(page, "level:S").last, "3")
    page.get_by_role("button", name="Change only FM4").click()
    expect(column(page, "level:S").last).to_contain_class("departs")
    press(page, "Delete")
    expect(column(page, "level:S")).to_have_text(["9"] * 4)


def test_a_shared_text_or_severity_changes_everywhere_or_in_one_row_and_is_undone(facilitator):
    page = facilitator
    pasted(page, "Shared")
    expect(column(page, "rpn")).to_have_text(["240", "48", "48", "100"])
    type_in(page, cell(page, "effect", "Leak"), "Oil leak")
    expect(page.get_by_text("This changes 3 rows.")).to_be_visible()
    press(page, "Enter")
    expect(column(page, "effect")).to_have_text(["Oil leak", "Oil leak", "Noise"])
    type_in(page, column(page, "level:S").first, "10\n")
    expect(column(page, "rpn")).to_have_text(["300", "60", "60", "100"])
    cell(page, "cause", "Low force").click()
    press(page, *["ArrowLeft"] * 4)
    page.keyboard.type("Seal proud")
    press(page, "Control+Alt+Enter")
    expect(column(page, "name")).to_have_text(["Seal tilted", "Seal proud", "Seal cut", "Chips remain"])
    saved(page)
    press(page, *["Control+z"] * 3)
    expect(column(page, "effect")).to_have_text(["Leak", "Leak", "Noise"])
    expect(column(page, "rpn")).to_have_text(["240", "48", "48", "100"])


def test_branches_fold_and_move(facilitator):
    page = facilitator
    pasted(page, "Branches")
    page.get_by_role("button", name="Tree").click()
    causes = column(page, "cause")
    cell(page, "item", "Press").click()
    press(page, "Space")
    expect(causes).to_have_text(["2 failure modes · 3 causes", "Blocked jet"])
    press(page, "Space", "Alt+ArrowDown")
    expect(causes).to_have_text(["Blocked jet", "Worn tool", "Low force", "Burr"])
    cell(page, "name", "Seal cut").click()
    press(page, "Alt+ArrowUp")
    expect(causes).to_have_text(["Blocked jet", "Burr", "Worn tool", "Low force"])
    page.locator("summary", has_text="Edit").click()
    page.get_by_role("button", name="Move to…").click()
    page.get_by_label("New place").select_option(label="Wash › Remove chips")
    page.get_by_role("button", name="Move", exact=True).click()
    expect(page.locator("#tree .badge")).to_have_text(["2", "2 !"])
    press(page, *["Control+z"] * 3)
    expect(causes).to_have_text(["Worn tool", "Low force", "Burr", "Blocked jet"])
    expect(page.locator("#tree .badge")).to_have_text(["3 !", "1"])


def test_columns_are_sorted_filtered_added_and_filled_down(facilitator):
    page = facilitator
    pasted(page, "Columns")
    page.locator("summary", has_text="View").click()
    page.get_by_label("Detection control").uncheck()
    page.get_by_label("New column").fill("Owner")
    press(page, "Enter")
    type_in(page, column(page, "extra:Owner").first, "Tooling\n")
    press(page, "Shift+ArrowUp", "Control+d")
    saved(page)
    page.reload()
    expect(column(page, "extra:Owner")).to_have_text(["Tooling", "Tooling", "", ""])
    expect(column(page, "detection_control")).to_have_count(0)
    page.get_by_role("button", name="RPN").click()
    page.get_by_label("Filter", exact=True).fill(">= 100")
    page.get_by_role("button", name="Sort ascending").click()
    expect(column(page, "cause")).to_have_text(["Blocked jet", "Worn tool"])


def test_a_long_worksheet_draws_what_is_in_view_and_keeps_its_step_readable(facilitator):
    page = facilitator
    create_project(page, "Long")
    page.get_by_role("button", name="Start the structure").click()
    expect(page.locator("#grid td:focus")).to_have_attribute("data-column", "item")
    paste(
        page, "Item\tFailure mode\tCause\nPress\tTilted\tFirst\n" + "\n".join(f"\t\tC{n}" for n in range(200))
    )
    saved(page)
    page.reload()
    saved(page)
    press(page, "Control+End")
    expect(cell(page, "cause", "C199")).to_be_attached()
    press(page, "Home")
    expect(column(page, "item").get_by_text("Press")).to_be_in_viewport(ratio=1)
    assert column(page, "cause").count() < 50


def test_new_causes_functions_and_steps_inherit_their_place_and_are_undone(facilitator):
    page = facilitator
    pasted(page, "Places")
    cell(page, "cause", "Worn tool").click()
    for key, texts in (
        ("Control+Enter", ["Dirt"]),
        ("Alt+f", ["Mark it", "No mark", "Leak", "", "No ink"]),
        ("Alt+s", ["Pack", "Box it", "Dropped", "Dent", "5", "Wet hands"]),
    ):
        press(page, key)
        for text in texts:
            page.keyboard.type(text)
            press(page, "Tab")
    saved(page)
    causes = ["Worn tool", "Dirt", "Low force", "Burr", "No ink", "Wet hands", "Blocked jet"]
    expect(column(page, "cause")).to_have_text(causes)
    press(page, *["Control+z"] * 11)
    expect(column(page, "cause")).to_have_text(["Worn tool", "Low force", "Burr", "Blocked jet"])
    press(page, *["Control+y"] * 11)
    expect(column(page, "cause")).to_have_text(causes)
    saved(page)
    page.reload()
    expect(column(page, "item")).to_have_text(["Press", "Pack", "Wash"])
    expect(column(page, "function")).to_have_text(["Seat the seal", "Mark it", "Box it", "Remove chips"])
    expect(column(page, "level:S")).to_have_text(list("8888854"))


def test_the_second_to_rename_an_effect_is_told_and_an_empty_step_gets_a_row(facilitator, visitors, demo):
    first = facilitator
    pasted(first, "Two editors")
    second = visitors.page(first.url, session=demo.session)
    type_in(second, cell(second, "effect", "Leak"), "Drip")
    type_in(first, cell(first, "effect", "Leak"), "Flood\n")
    saved(first)
    press(second, "Enter")
    expect(second.get_by_role("dialog").locator("td")).to_have_text(["FM1, Effect", "Flood", "Drip"])
    second.get_by_role("button", name="Use mine").click()
    expect(column(first, "effect")).to_have_text(["Drip", "Drip", "Noise"])

    first.get_by_role("button", name="Tree").click()
    cell(first, "item", "Wash").click()
    first.get_by_role("button", name="Archive", exact=True).click()
    first.get_by_role("button", name="Wash Empty").click()
    first.keyboard.type("Dry it\n")
    expect(first.locator("#tree .entry")).to_have_text(["Press3 !", "Wash1"])


HEADINGS_IN_VIEW = """() => [...document.querySelectorAll("#grid [data-key]")].filter(head => {
    const {left, right, top} = head.getBoundingClientRect();
    return [left + 2, right - 2].some(x => head.contains(document.elementFromPoint(x, top + 9)));
}).map(head => head.textContent)"""
RATINGS = ["S", "O", "D", "RPN", "AP"]


def expect_in_view(page, *headings):
    """Not even a sliver of any other column shows."""
    wait_for(lambda: page.evaluate(HEADINGS_IN_VIEW) == list(headings), headings, seconds=30)


def open_demo(visitors, demo):
    page = visitors.page(demo.url + demo.address.partition("next=")[2], session=demo.session)
    saved(page)
    return page


def test_the_first_view_reads_like_the_form_at_any_width(visitors, demo):
    page = open_demo(visitors, demo)
    chain = ["Failure mode", "Effect", "S of effect", "ID", "Cause", *RATINGS]
    expect_in_view(page, "Process step", "Function", *chain)
    expect(cell(page, "function", "Finish the piston bore")).to_contain_text("Bore within size")
    cell(page, "item", "Store seals").click()
    page.get_by_role("button", name="Details").click()
    expect_in_view(page, *chain)
    page.get_by_role("button", name="Close").click()
    page.set_viewport_size(PHONE)
    expect(page.locator("#grid [data-key]").first).to_have_text("Failure mode")
    expect_in_view(page, "Failure mode", "Cause", *RATINGS)


def test_a_work_element_shows_its_causes_and_the_panel_gives_it_another(visitors, demo):
    page = open_demo(visitors, demo)
    tree = page.locator("#tree")
    page.get_by_role("button", name="Tree").click()
    tree.get_by_role("button", name="30 Wash housing", exact=True).click()
    expect(tree.locator(".kind")).to_have_text(["Function", "Work element"])
    tree.locator(".entry", has_text="Spray washer").click()
    expect(page.locator("#grid td:focus small")).to_have_text("Work element · 30 Wash housing")
    tree.locator(".entry", has_text="Wash operator").click()
    expect(page.locator("#grid td:focus")).to_have_text("Housing is loaded bore up")

    page.get_by_role("button", name="Details").click()
    page.get_by_text("Say where the cause lies").click()
    page.locator("#panel").get_by_role("radio", name="Wash fluid").check()
    page.locator("#save-work_element").click()
    expect(page.locator("#panel .facts").first).to_contain_text("Wash fluid")
    assert serious_violations(page) == []
    page.get_by_role("button", name="Close").click()
    expect(tree.locator(".entry", has_text="Wash operator")).to_contain_text("No cause")
    expect(tree.locator(".entry", has_text="Wash fluid").locator(".badge")).to_have_text("3 !")
    assert serious_violations(page) == []


def test_a_mode_function_or_step_is_added_while_a_cell_is_being_edited(facilitator):
    page = facilitator
    pasted(page, "Keys")
    type_in(page, cell(page, "cause", "Blocked jet"), "Bent jet")
    for key, text in (("Alt+m", "Film remains"), ("Alt+f", "Dry it"), ("Alt+s", "Pack")):
        press(page, key)
        page.keyboard.type(text)
    press(page, "Tab")
    saved(page)
    page.reload()
    expect(cell(page, "cause", "Bent jet")).to_have_text("Bent jet")
    expect(cell(page, "name", "Film remains")).to_have_text("Film remains")
    expect(cell(page, "function", "Dry it")).to_have_text("Dry it")
    expect(column(page, "item")).to_have_text(["Press", "Wash", "Pack"])


def test_a_failure_mode_is_copied_whole_wherever_its_cell_is_clicked(facilitator):
    page = facilitator
    pasted(page, "Corner")
    mode = cell(page, "name", "Seal tilted")
    mode.click(position={"x": 20, "y": mode.bounding_box()["height"] - 6})
    cell(page, "cause", "Low force").click(modifiers=["Shift"])
    text = page.evaluate("""() => {
        const clipboardData = new DataTransfer();
        document.activeElement.dispatchEvent(new ClipboardEvent("copy", { clipboardData, bubbles: true }));
        return clipboardData.getData("text/plain");
    }""")
    assert [line.split("\t")[-1] for line in text.splitlines()] == ["Worn tool", "Low force"]
