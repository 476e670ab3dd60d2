"""What people do in the browser, in their own words."""

from playwright.sync_api import expect

DESK, PHONE = {"width": 1440, "height": 900}, {"width": 390, "height": 844}


class Visitors:
    def __init__(self, browser, first_script=None):
        self.browser, self.first_script, self.contexts, self.errors = browser, first_script, [], []

    def page(self, address, *, session=None, phone=False, **options):
        context = self.browser.new_context(
            viewport=PHONE if phone else DESK, has_touch=phone, storage_state=session, **options
        )
        self.contexts.append(context)
        if self.first_script:
            context.add_init_script(self.first_script)
        page = context.new_page()
        page.on("pageerror", lambda error: self.errors.append(str(error)))
        page.on(
            "console", lambda line: "Content Security Policy" in line.text and self.errors.append(line.text)
        )
        page.on("dialog", lambda dialog: dialog.accept())
        page.goto(address)
        return page

    def expert(self, link, name, *, phone=False):
        page = self.page(link, phone=phone)
        page.get_by_label("Your name").fill(name)
        page.get_by_role("button", name="Join").click()
        page.wait_for_url("**/rate/")
        return page

    def close(self):
        for context in self.contexts:
            context.close()


def go_to(page, name):
    """Follow the navigation, opening a phone's menu or an expert's "More" on the way."""
    if (menu := page.get_by_role("button", name="Menu", expanded=False)).is_visible():
        menu.click()
    navigation = page.get_by_role("navigation", name="Project")
    link = navigation.get_by_role("link", name=name, exact=True)
    if not link.is_visible() and (more := navigation.locator("details:not([open]) summary")).is_visible():
        more.click()
    link.click()


def create_project(page, name, modes=(), *, flat=False):
    """From the list of projects to a filled worksheet. Returns the project's address."""
    page.get_by_role("link", name="New project").click()
    page.get_by_label("Name", exact=True).fill(name)
    page.get_by_role("button", name="Create project").click()
    expect(page.locator("#grid td:focus")).to_be_visible()
    if flat:
        worksheet = page.url
        go_to(page, "Linking")
        page.get_by_role("button", name="Unlink the worksheet").click()
        expect(page.get_by_text("Unlinked the worksheet.")).to_be_visible()
        page.goto(worksheet)
        expect(page.locator("#grid td:focus")).to_be_visible()
    if modes:
        paste(page, "\n".join(modes))
        expect(page.locator("#grid-status")).to_contain_text(f"{len(modes)} failure mode")
    return page.url.removesuffix("worksheet/")


def paste(page, text):
    page.evaluate(
        """text => {
            const clipboardData = new DataTransfer();
            clipboardData.setData("text/plain", text);
            document.activeElement.dispatchEvent(new ClipboardEvent("paste", {clipboardData, bubbles: true}));
        }""",
        text,
    )


def invite(page):
    go_to(page, "Team")
    page.get_by_role("button", name="Make a link").click()
    return page.get_by_label("Invitation link").first.input_value()


def open_round(page):
    go_to(page, "Rounds")
    page.get_by_role("link", name="Open a round").click()
    page.get_by_role("button", name="Open the round").click()
    expect(page.get_by_role("button", name="Reveal the round")).to_be_visible()


def rate_by_keys(page, keys):
    expect(page.locator("#card")).to_be_visible()
    page.keyboard.type(keys)
    expect(page.locator("#save-state")).to_have_text("Saved")


def reveal(page):
    page.get_by_role("button", name="Reveal the round").click()
    expect(page.get_by_role("link", name="See the results")).to_be_visible()
