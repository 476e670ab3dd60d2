"""A linked worksheet in a workshop: each effect is asked once, and each cause with its controls."""

import json

from playwright.sync_api import expect

from tests.browser.people import rate_by_keys

SERVICES = """
import json
from teams.fmea.modes import add_modes
from teams.fmea.structure import add_part
from teams.models import *
from teams.rating.rounds import lead, open_round, open_round_of, reveal
actor = Member.objects.get(project=%s, role="facilitator")
project = actor.project
"""
FIRST_MODE = """
step = add_part(actor=actor, model=Element, number="30", name="Press in the bearing")
function = add_part(actor=actor, model=Function, element=step, text="Seat the bearing to depth")
texts = ["Wheel locks while driving", "Noise at speed", "Rework at the end of the line"]
effects = [add_part(actor=actor, model=Effect, name=text) for text in texts]
mode = add_part(actor=actor, model=Failure, name="Bearing not seated", function=function, effects=effects)
add_modes(actor=actor, rows=[
    {"failure_id": mode.pk, "cause": cause, "prevention_control": prevention, "detection_control": detection}
    for cause, prevention, detection in [
        ("Press force too low", "Locked recipe", "Force curve"),
        ("Chips in the bore", "Air blast", "Depth probe"),
        ("Worn ram", "", "Weekly gauge"),
    ]
])
open_round(actor=actor)
"""
SECOND_MODE = """
effects = list(Effect.objects.filter(project=project))
mode = add_part(actor=actor, model=Failure, name="Bearing tilted", effects=effects)
[row] = add_modes(actor=actor, rows=[{"failure_id": mode.pk, "cause": "Bent fixture"}])
"""
SEVERITIES = """
from teams.fmea.net import Net
from teams.fmea.severity import own_severities, severity_of
reveal(actor=actor, round=open_round_of(project))
own = own_severities(project)
print([severity_of(pk, effects, own).level for pk, effects in Net(project).effects_by_row().items()])
"""


class Workshop:
    def __init__(self, page, demo):
        self.page, self.demo = page, demo
        self.project = self.post("", {"name": "Hub assembly"})["id"]
        self.link = self.post(f"{self.project}/invitations/", {})["url"]

    def post(self, path, body):
        [token] = (each["value"] for each in self.page.context.cookies() if "csrf" in each["name"])
        address = f"{self.demo.url}/api/v1/projects/{path}"
        reply = self.page.request.post(address, data=body, headers={"X-CSRFToken": token})
        assert reply.ok, reply.text()
        return reply.json()

    def run(self, code):
        return self.demo.installation.python(SERVICES % self.project + code)


def test_three_experts_answer_nine_questions_each(facilitator, visitors, demo):
    workshop = Workshop(facilitator, demo)
    workshop.run(FIRST_MODE)
    experts = [visitors.expert(workshop.link, name) for name in ("Designer", "Operator", "Inspector")]
    designer = experts[0]
    expect(designer.locator("#count")).to_have_text("0 of 9")
    expect(designer.locator("#mode-name")).to_have_text("Wheel locks while driving")
    expect(designer.locator("#mode-facts")).to_contain_text("Bearing not seated")
    assert len(set(designer.locator("#grid th[scope=row] bdi:last-child").all_inner_texts())) == 6
    # The effects' means are 8, 6 and 5. Each expert's own highest would give 9.
    for expert, severities in zip(experts, ("10" + "52", "792", "74" + "10"), strict=True):
        rate_by_keys(expert, severities + "345678")
        expect(expert.locator("#count")).to_have_text("9 of 9")

    workshop.run(SECOND_MODE)
    expect(designer.locator("#count")).to_have_text("9 of 11")
    designer.locator("#grid tbody button").first.click()
    expect(designer.locator("#mode-facts")).to_contain_text("Bearing tilted")
    designer.locator("#grid tbody button").nth(5).click()
    assert json.loads(workshop.run(SEVERITIES)) == [8, 8, 8, 8]


def test_a_led_cause_brings_its_unanswered_effects_to_a_phone(facilitator, visitors, demo):
    workshop = Workshop(facilitator, demo)
    round, first, row = json.loads(
        workshop.run(
            FIRST_MODE + "print([open_round_of(project).pk, *(m.pk for m in project.modes.all()[:2])])"
        )
    )
    phone = visitors.expert(workshop.link, "Operator", phone=True)
    name = phone.locator("#mode-name")
    expect(name).to_have_text("Wheel locks while driving")
    phone.keyboard.press("ArrowDown")
    rate_by_keys(phone, "4")
    workshop.post(f"{workshop.project}/rounds/{round}/lead/", {"mode": row})
    for effect, level in (("Wheel locks while driving", 9), ("Rework at the end of the line", 3)):
        expect(name).to_have_text(effect)
        phone.locator(f"[data-level='{level}']").tap()
        phone.wait_for_timeout(500)  # Sooner than this is a double tap.
    expect(name).to_have_text("Bearing not seated")
    expect(phone.locator("#place")).to_contain_text("30 Press in the bearing")
    expect(phone.locator("#mode-facts")).to_contain_text("Seat the bearing to depth")
    expect(phone.locator("#cause-facts dd")).to_have_text(["Chips in the bore", "Air blast"])
    phone.locator("[data-level='2']").tap()
    expect(phone.locator("#cause-facts dd")).to_have_text(["Chips in the bore", "Depth probe"])
    expect(phone.locator("#cause-facts")).to_be_in_viewport()
    assert phone.evaluate("document.documentElement.scrollWidth") == 390

    # A severity that was queued for a row before it had effects is sent, and is no answer to a question.
    owner = phone.locator("#rate").get_attribute("data-owner")
    queued = {"round": round, "mode": first, "factor": "S", "level": 6, "sequence": 1}
    phone.evaluate(
        "([key, text]) => localStorage.setItem(key, text)", [f"fmeaweb:{owner}:answer:1", json.dumps(queued)]
    )
    phone.reload()
    expect(phone.locator("#save-state")).to_have_text("Saved")
    expect(phone.locator("#count")).to_have_text("4 of 9")
    own = f"{demo.url}/api/v1/projects/{workshop.project}/rounds/{round}/ratings/mine/?mode={first}"
    assert [each["level"] for each in phone.request.get(own).json()["results"]] == [9, 4, 3, 6]
