"""Slips of the hand change no FMEA: a ten typed in full, and a press made twice."""

import pytest
from playwright.sync_api import expect

from tests.browser.people import create_project, go_to, invite, open_round, rate_by_keys

MODES = ["Seal leaks", "Shaft breaks", "Motor overheats"]
RESCALE = """
from teams.models import Factor
for key, levels in ("S", 20), ("O", 5):
    Factor.objects.filter(project=%s, key=key).update(scale=[{"term": "A level", "criterion": ""}] * levels)
"""


def expert_in_round(facilitator, visitors, *, rescale=None, phone=False):
    address = create_project(facilitator, "Slips", MODES)
    if rescale:
        rescale(address.split("/")[-2])
    expert = visitors.expert(invite(facilitator), "Operator", phone=phone)
    open_round(facilitator)
    expect(expert.locator("#card")).to_be_visible()
    return expert


def assert_stored(expert, levels):
    expect(expert.locator("#save-state")).to_have_text("Saved")
    expert.reload()
    expect(expert.locator("#grid td button")).to_have_text(levels.replace("-", "").split(" "))


def test_ten_is_typed_as_10_or_0_at_any_pace(facilitator, visitors):
    expert = expert_in_round(facilitator, visitors)
    rate_by_keys(expert, "1")
    expect(expert.locator("#typing-hint")).to_have_text("FM1, Severity: 1. A 0 now makes it 10.")
    expert.clock.install()
    expert.clock.fast_forward("10:00")
    # The rest of S = 10, then 1 and 5; 1, 10 and 10; and a key held down.
    rate_by_keys(expert, "0" + "15" + "1" + "10" + "0")
    for _ in range(3):
        expert.keyboard.down("7")
    expert.keyboard.up("7")
    # After an arrow, a 0 is a ten of its own.
    expert.keyboard.type("1")
    expert.keyboard.press("ArrowRight")
    rate_by_keys(expert, "0")
    assert_stored(expert, "10 1 5 1 10 10 7 1 10")


def test_longer_and_shorter_scales(facilitator, visitors, demo):
    expert = expert_in_round(
        facilitator, visitors, rescale=lambda project: demo.installation.python(RESCALE % project)
    )
    rate_by_keys(expert, "15" + "10")
    expect(expert.locator("#typing-hint")).to_contain_text("“10” is not on the Occurrence scale")
    rate_by_keys(expert, "4" + "10" + "1\n" + "2" + "3" + "2" + "5" + "9")
    assert_stored(expert, "15 4 10 1 2 3 2 5 9")


def test_a_ten_stays_with_its_mode_when_the_facilitator_leads_on(facilitator, visitors):
    expert = expert_in_round(facilitator, visitors)
    facilitator.get_by_role("link", name="Projector view").click()
    facilitator.get_by_role("button", name="Lead from mode to mode").click()
    expect(expert.locator("#lead")).to_be_visible()
    rate_by_keys(expert, "231")
    facilitator.get_by_role("button", name="Next failure mode").click()
    expect(expert.locator("#mode-name")).to_have_text("Shaft breaks")
    rate_by_keys(expert, "04")
    assert_stored(expert, "2 3 10 4 - - - - -")


def test_a_double_tap_or_click_rates_one_factor(facilitator, visitors):
    phone = expert_in_round(facilitator, visitors, phone=True)
    box = phone.locator("[data-level='9']").bounding_box()
    touch = phone.context.new_cdp_session(phone)
    point = {"x": box["x"] + 50, "y": box["y"] + 20}
    now = phone.evaluate("Date.now()") / 1000
    # The events carry their own times, so a busy machine cannot pull them apart.
    for at in (0, 0.2):
        for kind, points, delay in (("touchStart", [point], 0), ("touchEnd", [], 0.05)):
            touch.send(
                "Input.dispatchTouchEvent",
                {"type": kind, "touchPoints": points, "timestamp": now + at + delay},
            )
    expect(phone.locator("#count")).to_have_text("1 of 9")
    phone.locator("[data-level='4']").dblclick()
    assert_stored(phone, "9 4 - - - - - - -")


def test_a_double_click_acts_once_and_a_second_click_again(facilitator):
    page = facilitator
    create_project(page, "Double clicks", MODES, flat=True)
    invite(page)

    go_to(page, "Team")
    links = page.get_by_label("Invitation link")
    page.get_by_role("button", name="Make a link").dblclick()
    expect(links).to_have_count(2)
    page.get_by_role("button", name="Make a link").click()
    expect(links).to_have_count(3)

    go_to(page, "Worksheet")
    status = page.locator("#grid-status")
    expect(status).to_contain_text("3 failure modes")
    page.get_by_role("button", name="Add row").dblclick()
    expect(status).to_contain_text("4 failure modes")
    # The second click comes after the reply to the first.
    page.mouse.down(click_count=2)
    page.mouse.up(click_count=2)
    page.get_by_role("button", name="Add row").click()
    expect(status).to_contain_text("5 failure modes")
    page.get_by_role("button", name="Archive", exact=True).dblclick()
    expect(status).to_contain_text("4 failure modes")
    page.reload()
    expect(status).to_contain_text("4 failure modes")


@pytest.mark.parametrize(
    ("flat", "status"),
    [(True, "2 failure modes · Saved"), (False, "2 failure modes · 2 causes · Saved")],
    ids=["flat", "linked"],
)
def test_a_row_whose_reply_is_lost_is_added_once(facilitator, flat, status):
    page = facilitator
    create_project(page, "Lost reply", flat=flat)
    page.route("**/rows/", lambda route: (route.fetch(), route.abort()))
    page.keyboard.type("Seal leaks\n")
    expect(page.locator("#grid-status")).to_have_text("Not saved")
    page.keyboard.type("Shaft breaks\n")
    page.unroute_all(behavior="wait")
    expect(page.locator("#grid-status")).to_have_text(status)
    expect(page.locator("td[data-column=code]")).to_have_text(["FM1", "FM2", ""])
    page.reload()
    expect(page.locator("#grid-status")).to_have_text(status)
