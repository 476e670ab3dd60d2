"""From an awkward file to a project, correcting the preview on the way."""

from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

AWKWARD = (
    "ID,Failure mode,Severity,Haeuf.,Detection,RPN\nA1,Leak,A,4,1,\nA2,Crack,B,7,9,\nA3,Rust,B,often,9,\n"
)


def upload(page, content):
    page.get_by_label("Worksheet file").set_input_files(
        {"name": "Gearbox.csv", "mimeType": "text/csv", "buffer": content.encode()}
    )
    page.get_by_role("button", name="Preview").click()


def test_a_preview_is_corrected_imported_remembered_and_undone(facilitator):
    page = facilitator
    page.get_by_role("link", name="Start from a file").click()
    upload(page, AWKWARD)
    create = page.get_by_role("button", name="Create the project")
    expect(page.get_by_role("alert")).to_contain_text("Severity is rated in letters")
    expect(create).to_be_disabled()

    # As quickly as a user might, without waiting for the preview to follow.
    page.get_by_label("Name", exact=True).fill("Imported gearbox")
    page.get_by_label("Meaning of column D").select_option("occurrence")
    page.get_by_role("group", name="Detection").get_by_label("1 is the worst").check()
    page.get_by_label("A", exact=True).fill("10")
    page.get_by_label("B", exact=True).fill("6")
    page.keyboard.press("Enter")
    first = page.get_by_role("region", name="The first failure modes").get_by_role("row")
    expect(first.nth(1).locator(".centre")).to_have_text(["10", "4", "10"])
    expect(first.nth(2).locator(".centre")).to_have_text(["6", "7", "2"])
    expect(page.locator("td.doubt")).to_contain_text("often")
    violations = Axe().run(page).response["violations"]
    assert not [each["id"] for each in violations if each["impact"] in ("serious", "critical")]

    create.click()
    page.get_by_role("link", name="Open the worksheet").click()
    expect(page.locator(".crumb")).to_have_text("Imported gearbox")
    expect(page.locator("#grid-status")).to_contain_text("3 failure modes")

    page.get_by_role("link", name="Import a file").click()
    upload(page, AWKWARD.replace("Leak,A", "Leak,B"))
    expect(page.get_by_text("Read with your corrections")).to_be_visible()
    change = page.get_by_role("region", name="Changes to existing rows").get_by_role("cell")
    expect(change).to_have_text(["Severity", "10", "6"])
    page.get_by_role("button", name="Import", exact=True).click()
    page.get_by_role("button", name="Undo the import").click()
    expect(page.get_by_role("heading", level=1)).to_contain_text("Undone")
