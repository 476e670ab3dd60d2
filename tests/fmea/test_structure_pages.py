"""The side panel, the failure net, and the pages for linking, effects and the structure."""

import html
import json
import re

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils.html import strip_tags

from teams.actions.services import add_action
from teams.fmea.linking import link_worksheet
from teams.fmea.modes import archive_modes
from teams.fmea.structure import add_part, place_rows, update_part
from teams.models import Effect, Element, Failure, FailureMode, Function, Project
from teams.rating.agreed_values import AgreedValueInput, agree
from teams.rating.ratings import RatingInput, save_answers
from tests.fmea.linked import add_effect, add_failure, add_rated_rows, cell_of, own_cell
from tests.support.cast import client_of


def text(response):
    assert response.status_code == 200
    return " ".join(html.unescape(strip_tags(response.content.decode())).split())


@pytest.fixture
def client(cast):
    return client_of(cast.facilitator)


@pytest.fixture
def chain(cast):
    """A row for each of three failure modes, each the cause of the one before."""
    actor = cast.facilitator
    _, [top] = add_failure(actor, "No flow", [add_effect(actor, "Engine seizes", 9)])
    middle, [second] = add_failure(actor, "Impeller slips", [add_effect(actor, "Noise", 3)])
    bottom, [third] = add_failure(actor, "Key shears", causes=["Soft <steel>"])
    place_rows(actor=actor, rows=[top], lower_failure=middle)
    place_rows(actor=actor, rows=[second], lower_failure=bottom)
    return top, second, third


def test_the_panel_traces_the_severity_up_the_net(cast, client, chain):
    response = client.get(cast.url("row-panel", chain[2].pk))
    assert "Its severity of 9 comes from its worst effect, “Engine seizes”." in text(response)
    assert "Impeller slips › No flow" in text(response)
    assert b"Soft &lt;steel&gt;" in response.content
    [upper] = response.context["net"].mode.branches
    assert [(box.text, box.level, box.is_marked) for box in upper.branches] == [
        ("Noise", 3, False),
        ("No flow", 9, True),
    ]
    assert "Added an effect FE1 Engine seizes" in text(response)
    assert "Soft <steel>" in text(client.get(cast.url("row-net", chain[0].pk)))


def test_a_net_too_deep_to_draw_still_names_its_source(cast, client):
    top, _ = add_failure(cast.facilitator, "Top", [add_effect(cast.facilitator, "Fire", 10)])
    failures = [
        top,
        *Failure.objects.bulk_create(Failure(project=cast.project, name="L") for _ in range(1100)),
    ]
    # Two causes a level, which a drawing that opened every branch would double each time.
    rows = FailureMode.objects.bulk_create(
        FailureMode(project=cast.project, position=9, failure=upper, lower_failure=lower)
        for upper, lower in zip(failures, [*failures[1:], None], strict=True)
        for _ in range(2)
    )
    for route in ("row-panel", "row-net"):
        page = text(client.get(cast.url(route, rows[-1].pk)))
        assert "severity of 10 comes from its worst effect, “Fire”" in page
        assert "1 more is not drawn here" in page
        assert "Continues at its other box" in text(client.get(cast.url(route, rows[0].pk)))


@pytest.mark.parametrize("anonymous", [False, True])
def test_the_panel_shows_only_disclosed_ratings(cast, client, anonymous):
    Project.objects.filter(pk=cast.project.pk).update(anonymous=anonymous)
    effect = add_effect(cast.facilitator, "Leak")
    _, [row] = add_failure(cast.facilitator, "Seal cut", [effect])
    round = cast.open_round()
    for expert, level in zip(cast.experts, (6, 7, 8), strict=True):
        answer = RatingInput(effect.pk, "S", level, reason=f"Because {level}")
        save_answers(actor=expert, round_id=round.pk, answers=[answer])
    assert "Because" not in text(client.get(cast.url("row-panel", row.pk)))
    cast.reveal()
    page = text(client.get(cast.url("row-panel", row.pk)))
    assert "Not agreed 6–8 Rated on the effect “Leak”." in page
    assert "Because 7" in page
    assert ("Operator" in page) is not anonymous


def test_a_circle_is_refused_in_the_panel_which_keeps_the_choice(cast, client, chain):
    address, top = cast.url("row-panel", chain[2].pk), chain[0].failure_id
    response = client.post(address, {"do": "lower_failure", "lower_failure": top})
    assert "would be its own cause" in text(response)
    assert f'value="{top}" checked' in response.content.decode()
    assert "HX-Trigger" not in response
    assert response.context["row"].lower_failure is None


def test_the_panel_detaches_places_and_ends_a_departure(cast, client, chain):
    row, address = chain[1], cast.url("row-panel", chain[1].pk)
    element = add_part(actor=cast.facilitator, model=Element, name="Press")
    agree(actor=cast.facilitator, agreed_values=[AgreedValueInput(row.pk, "S", 5)])
    assert "It has its own severity of 5, and its worst effect" in text(client.get(address))
    effect = Effect.objects.get(name="Noise")
    for data in (
        {"do": "follow"},
        {"do": "work_element", "work_element": element.pk},
        {"do": "lower_failure", "lower_failure": ""},
        {"do": "viewpoint", "effect": effect.pk, "viewpoint": "end_user"},
    ):
        assert client.post(address, data)["HX-Trigger"] == "worksheet-changed"
    row.refresh_from_db()
    effect.refresh_from_db()
    assert (own_cell(row.pk), row.work_element, row.lower_failure) == ([], element, None)
    assert effect.viewpoint == "end_user"


def test_the_panel_lists_actions_and_pages_its_history(cast, client, chain):
    row = chain[2]
    add_action(actor=cast.facilitator, mode=row, text="Harden the key", owner=cast.experts[0])
    for level in range(1, 11):
        agree(actor=cast.facilitator, agreed_values=[AgreedValueInput(row.pk, "O", level)])
    page = text(client.get(cast.url("row-panel", row.pk)))
    assert "Harden the key Open Designer" in page
    assert "Show older changes" in page
    assert "Added an effect" not in page
    assert "Added an effect" in text(client.get(cast.url("row-panel", row.pk), {"page": 2}))


def test_the_history_keeps_a_cause_that_a_lower_mode_replaced(chain):
    event = chain[0].events.get(subject="cause")
    assert (event.before, event.after) == ("Cause", "Impeller slips")


def test_the_panel_refuses_bad_input_and_other_people(cast, client, chain):
    address = cast.url("row-panel", chain[2].pk)
    foreign = add_part(actor=cast.outsider, model=Element, name="Theirs")
    for value in (foreign.pk, "x", "9" * 30):
        response = client.post(address, {"do": "work_element", "work_element": value})
        assert "Select a valid choice" in text(response)
        assert "Theirs" not in text(response)
    assert client.get(cast.url("row-panel", Effect.objects.first().pk)).status_code == 404
    viewer = client_of(cast.viewer)
    assert b"hx-post" not in viewer.get(address).content
    assert viewer.post(address, {"do": "follow"}).status_code == 403
    assert "stands alone" in text(client.get(cast.url("row-panel", cast.modes[0].pk)))
    archive_modes(actor=cast.facilitator, modes=[chain[2]], archived=True)
    assert "Restore it first" in text(client.post(address, {"do": "follow"}))


def test_choices_are_searched_and_keep_what_is_chosen(cast, client, chain):
    made = Failure.objects.bulk_create(Failure(project=cast.project, name=f"Crack {n}") for n in range(300))
    address = cast.url("row-panel", chain[2].pk)
    assert client.get(address).content.count(b'name="lower_failure"') == 21
    query = {"choices": "lower_failure", "find": "crack 299", "lower_failure": made[100].pk}
    assert re.findall(r"Crack \d+", text(client.get(address, query))) == ["Crack 100", "Crack 299"]


ROWS = [
    ("Burr", "Leak", "Worn die", 8),
    ("Burr", "Leak", "No oil", 6),
    ("Dent", "leak", "Dropped", 6),
    ("Scratch", "Leak", "Chips", 6),
]


def test_linking_is_previewed_done_and_undone(cast, client):
    rows = add_rated_rows(cast.facilitator, ROWS)
    page = text(client.get(cast.url("link")))
    for words in (
        "No result changes.",
        "1 effect has more",
        "1 cause was rated apart",
        "1 failure mode would",
    ):
        assert words in page
    assert not cast.project.failures.exists()
    assert "What is lost" in text(client.post(cast.url("link"), follow=True))
    assert cast.project.failures.filter(name="Burr").get().rows.count() == 2
    client.post(cast.url("link"), {"unlink": ""})
    assert [own_cell(row.pk) for row in rows] == [8, 6, 6, 6]


@pytest.mark.parametrize(
    ("kept", "warning", "levels"),
    [(0, "raises the severity of 2 rows", [8, 6, 8, 8]), (1, "lowers the severity of 1 row", [6, 6, 6, 6])],
)
def test_a_merge_does_what_its_warning_says(cast, client, kept, warning, levels):
    rows = add_rated_rows(cast.facilitator, ROWS)
    link_worksheet(actor=cast.facilitator)
    response = client.get(cast.url("effects"), {"show": "similar"})
    assert warning in text(response)
    ids = list(Effect.objects.values_list("pk", flat=True))
    data = {"merge": "", "older": ids[0], "newer": ids[1], "keep": ids[kept]}
    assert "Check the figures" in text(
        client.post(cast.url("effects"), data | {"warning": "old"}, follow=True)
    )
    client.post(cast.url("effects"), data | {"warning": response.context["lines"][0]["warning"]})
    assert [cell_of(row) for row in rows] == levels


def test_departures_are_ended_and_unused_effects_archived(cast, client):
    rows = add_rated_rows(cast.facilitator, ROWS)
    link_worksheet(actor=cast.facilitator)
    spare, address = add_effect(cast.facilitator, "Spare"), cast.url("effects")
    assert "FE1 Leak 8 Agreed 2 Net FE2 Leak 6 Agreed 4" in text(client.get(address))
    assert "No oil 6 8 Leak" in text(client.get(address, {"show": "departures"}))
    client.post(address, {"follow": "", "row": [rows[1].pk]})
    assert cell_of(rows[1]) == 8
    assert [effect for effect, _ in client.get(address, {"show": "unused"}).context["lines"]] == [spare]
    assert "still used" in text(client.post(address, {"archive": Effect.objects.first().pk}, follow=True))
    client.post(address, {"archive": spare.pk})
    assert "Spare" in text(client.get(address, {"show": "archived"}))
    client.post(address, {"restore": spare.pk})
    assert "Spare" in text(client.get(address))


def test_elements_are_added_ordered_moved_and_archived(cast, client):
    Project.objects.filter(pk=cast.project.pk).update(kind="process")

    def tree():
        return [(line.depth, str(line.element)) for line in client.get(cast.url("structure")).context["page"]]

    client.post(cast.url("element-new"), {"name": "Line"})
    line = Element.objects.get()
    client.post(cast.url("element-new"), {"name": "Weld", "number": "20", "parent": line.pk})
    client.post(cast.url("element-new"), {"name": "Cut", "parent": line.pk, "order": 1, "symbol": "make"})
    assert tree() == [(0, "Line"), (1, "Cut"), (1, "20 Weld")]
    cut = Element.objects.get(symbol="make")
    refused = client.post(cast.url("element-edit", line.pk), {"name": "Typed", "parent": cut.pk, "order": 1})
    assert "which is a part of it" in text(refused)
    assert "Typed" in text(refused)
    client.post(cast.url("element-edit", cut.pk), {"name": "Cut", "order": 1})
    assert tree() == [(0, "Line"), (1, "20 Weld"), (0, "Cut")]
    client.post(
        cast.url("function-new"), {"text": "Cut to length", "specification": "40 ± 1", "element": cut.pk}
    )
    found = text(client.get(cast.url("structure"), {"find": "LENGTH"}))
    assert "40 ± 1" in found
    assert "Weld" not in found
    assert "still used" in text(client.post(cast.url("element-edit", cut.pk), {"archive": ""}, follow=True))
    function = Function.objects.get()
    client.post(cast.url("function-edit", function.pk), {"archive": ""})
    client.post(cast.url("element-edit", cut.pk), {"archive": ""})
    assert "Cut to length" in text(client.get(cast.url("structure"), {"show": "archived"}))
    assert len(tree()) == 2
    client.post(cast.url("structure"), {"kind": "function", "restore": function.pk})
    assert len(tree()) == 3


def test_a_form_overwrites_nobody_unawares(cast, client):
    function = add_part(actor=cast.facilitator, model=Function, text="Seal", specification="1 bar")
    address = cast.url("function-edit", function.pk)
    was = client.get(address).context["form"]["was"].value()
    update_part(actor=cast.facilitator, part=function, text="Theirs", specification="2 bar")
    data = {"text": "Mine", "specification": "1 bar", "was": was}
    refused = client.post(address, data)
    assert "It now reads “Theirs”" in text(refused)
    again = refused.context["form"]["was"].value()
    assert json.loads(again)["text"] == "Theirs"
    assert "Mine" in text(client.post(address, data | {"was": again}, follow=True))
    function.refresh_from_db()
    assert (function.text, function.specification) == ("Mine", "2 bar")


def test_no_page_asks_more_of_a_larger_tree(cast, client):
    def grow(numbers):
        texts = [(f"Mode {n}", f"Effect {n // 2}", f"Cause {k}", 5 + k) for n in numbers for k in range(3)]
        rows = add_rated_rows(cast.facilitator, texts)
        for at, row in enumerate(rows):
            FailureMode.objects.filter(pk=row.pk).update(item=f"Step {numbers[at // 3]}", function="Hold")
        counts = [queries(cast.url("link"))]
        link_worksheet(actor=cast.facilitator)
        addresses = [cast.url(name, rows[0].pk) for name in ("row-panel", "row-net")]
        addresses += [cast.url("effects") + f"?show={show}" for show in ("", "similar", "departures")]
        addresses += [cast.url("structure") + f"?show={show}" for show in ("", "loose", "archived")]
        addresses += [cast.url("element-edit", Element.objects.last().pk), cast.url("function-new")]
        return counts + [queries(address) for address in addresses]

    def queries(address):
        with CaptureQueriesContext(connection) as captured:
            assert client.get(address).status_code == 200
        return len(captured)

    assert grow(range(2)) == grow(range(2, 80))
