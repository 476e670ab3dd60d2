"""What people do in the worksheet's grid."""

from playwright.sync_api import expect


def column(page, key):
    """The cells that are drawn, without the blank line at the end."""
    return page.locator(f"#grid tr:not(:last-child) td[data-column='{key}']")


def cell(page, key, text):
    return column(page, key).filter(has_text=text).first


def saved(page):
    expect(page.locator("#grid-status")).to_contain_text("· Saved")


def press(page, *keys):
    for key in keys:
        page.keyboard.press(key)


def start_structure(page, step, function):
    """In an empty worksheet. It ends in the failure mode's cell."""
    page.get_by_role("button", name="Start the structure").click()
    expect(page.locator("#grid td:focus")).to_have_attribute("data-column", "item")
    for text in (step, function):
        page.keyboard.type(text)
        press(page, "Tab")


def type_failure_mode(page, name, effects, causes):
    """From an empty failure mode's cell, which Alt+M gives. No key waits for the server."""
    page.keyboard.type(name)
    for key, texts in (("Control+Shift+Enter", effects), ("Control+Enter", causes)):
        for text in texts:
            press(page, key)
            page.keyboard.type(text)
    press(page, "Tab")
    saved(page)
