"""From pasted rates to a system, and to the evidence that an expert sees."""

import math

from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from tests.browser.people import create_project, go_to, invite, open_round

RATES = "Motor\t5\t10\t40\nPump A\t17\t20\t23\nPump B\t17\t20\t23\n<b>پمپ</b>\t17\t20\t23"


def press(page, name, role="button"):
    page.get_by_role(role, name=name, exact=True).click()


def assert_accessible(page):
    violations = Axe().run(page).response["violations"]
    assert [each["id"] for each in violations if each["impact"] in ("serious", "critical")] == []


def test_build_a_system_and_show_the_evidence(facilitator, visitors):
    page = facilitator
    create_project(page, "Pump station", ["Winding burns out"])
    go_to(page, "Reliability")
    press(page, "Paste or import", "link")
    page.get_by_label("Paste cells").fill(RATES)
    press(page, "Import components")

    press(page, "New system", "link")
    page.get_by_label("Name", exact=True).fill("Station")
    press(page, "Add components to block 1")
    press(page, "Tick all unused")
    press(page, "Add the ticked ones")
    expect(page.locator("#preview")).to_contain_text(f"{math.exp(-70 * 8760e-6):.4f}")

    press(page, "Nest Pump A in a new block")
    expect(page.get_by_label("Kind of block 1.2")).to_be_focused()
    page.get_by_label("Kind of block 1.2").select_option("k_of_n")
    expect(page.locator("#problem")).to_contain_text("needs 2 working parts, but has only 1")
    press(page, "Save system")
    expect(page.locator("#refusal")).to_contain_text("needs 2 working parts")
    press(page, "Add components to block 1.2")
    page.get_by_role("checkbox", name="Pump B").check()
    page.get_by_role("checkbox", name="<b>پمپ</b>").check()
    press(page, "Add the ticked ones")
    expect(page.locator("#remark")).to_contain_text("cannot be used twice")
    press(page, "Remove Motor")
    press(page, "Undo")
    press(page, "Move Motor down")
    pump = math.exp(-0.1752)
    expected = f"{math.exp(-0.0876) * (3 * pump**2 - 2 * pump**3):.4f}"
    expect(page.locator("#preview")).to_contain_text(expected)
    expect(page.locator("#preview .box span")).to_have_text(["Pump A", "Pump B", "<b>پمپ</b>", "Motor"])
    assert_accessible(page)
    press(page, "Save system")
    expect(page.locator(".figures")).to_contain_text(expected)
    expect(page.locator(".box.measure")).to_contain_text("Motor")
    assert_accessible(page)

    page.get_by_role("link", name="Motor").first.click()
    press(page, "Link a failure mode", "link")
    page.get_by_label("Failure mode").select_option(index=1)
    page.get_by_label("Mode ratio").fill("0.3")
    press(page, "Save link")
    expert = visitors.expert(invite(page), "Operator", phone=True)
    open_round(page)
    expect(expert.locator("#card")).to_be_visible()
    expect(expert.locator("#context")).to_be_hidden()
    expert.locator("#factors").get_by_role("button", name="Occurrence").click()
    expect(expert.locator("#context")).to_contain_text("suggests level 7, with a range of 6 to 8")
    expect(expert.locator("#levels [aria-pressed=true]")).to_have_count(0)
