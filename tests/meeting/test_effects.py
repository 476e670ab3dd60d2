"""An effect's severity stands once wherever the team looks at ratings and decides."""

import re

from django.db import connection
from django.test.utils import CaptureQueriesContext

from analysis.meeting import review
from analysis.meeting.narrowing import narrowing
from teams.actions.services import add_action
from teams.fmea.linking import link_worksheet
from teams.fmea.modes import archive_modes
from teams.models import AgreedValue, Rating
from teams.projects.services import update_project
from tests.api.calls import Caller
from tests.fmea.linked import add_effect, add_failure
from tests.meeting.linked_team import answer, link, rate
from tests.runs.test_results_pages import PAGES
from tests.support.cast import client_of


def words(reply):
    assert reply.status_code == 200
    return " ".join(re.sub(r"<[^>]*>", "", reply.text).split())


def cells(cast, round, **query):
    found = Caller(cast.viewer).rows("round-cells", round.pk, **query)
    return [(cell["mode"], cell["effect"], cell["factor"]) for cell in found]


def test_the_reveal_has_each_effect_once_before_its_first_row(cast):
    linked = rate(cast)
    first = linked.rows[0].pk
    assert cells(cast, linked.round) == [
        (first, linked.leak.pk, "S"),
        (first, linked.noise.pk, "S"),
        *((row.pk, None, key) for row in linked.rows for key in "OD"),
    ]
    page = words(client_of(cast.viewer).get(cast.url("round", linked.round.pk)))
    assert "1 of 8 ratings is disputed." in page
    assert "Effect FE1 Oil leaks Reaches 2 failure modes with 3 causes: Seal askew (Press the seal)" in page


def test_accepting_and_agreeing_settle_the_effect_and_no_row(cast):
    linked, client = rate(cast), client_of(cast.facilitator)
    client.post(cast.url("round", linked.round.pk), {"accept": ""})
    data = {"mode": linked.rows[0].pk, "effect": linked.leak.pk, "factor": "S", "level": 9}
    assert "Agreed: 9" in client.post(cast.url("agree"), data, headers={"HX-Request": "true"}).text
    severities = AgreedValue.objects.filter(factor__key="S").values_list("mode", "level")
    assert dict(severities) == {linked.leak.pk: 9, linked.noise.pk: 4}
    assert client.post(cast.url("agree"), data | {"effect": linked.rows[0].pk}).status_code == 404


def test_the_agenda_lists_an_effect_once_and_rating_again_asks_only_it(cast):
    linked, client = rate(cast), client_of(cast.facilitator)
    [item] = Caller(cast.viewer).rows("run-agenda", cast.rank().pk)
    assert (item["effect"], item["low"], item["high"]) == (linked.leak.pk, 6, 10)
    assert item["mode"]["id"] in [row.pk for row in linked.rows]
    [entry] = client.get(cast.url("agenda")).context["entries"]
    assert entry["cell"].mode == linked.leak

    client.post(cast.url("round", linked.round.pk), {"again": ""})
    again = cast.project.rounds.get(revealed_at=None)
    assert list(again.items.values_list("mode", "factors")) == [(linked.leak.pk, ["S"])]
    cast.project.rounds.filter(pk=again.pk).update(lead=linked.rows[0])
    assert "rated once, on the effect Effect FE1 Oil leaks" in words(client.get(cast.url("projector")))
    assert "Effect FE1 Oil leaks" in words(client.get(cast.url("round", again.pk)))
    answer(cast, again, {(linked.leak, "S"): (8, 8, 9)})
    cast.reveal()
    second = narrowing(cast.project)[1]
    assert (second.repeated, second.before, second.after) == (1, 4, 1)
    rounds = words(client.get(cast.url("rounds")))
    assert "Round 2 1 effect" in rounds
    assert "Round 1 2 failure modes · 3 causes · 2 effects" in rounds


def test_an_outweighed_effect_is_not_said_to_be_unranked(cast):
    linked = rate(cast, noise=(1, 3, 5))
    last = Caller(cast.viewer).rows("run-agenda", cast.rank().pk)[-1]
    assert last["effect"] == linked.noise.pk
    assert last["reason"].startswith("It moves no rank for now")


def test_a_severity_that_was_answered_without_being_asked_is_reviewed(cast):
    linked, round = link(cast), cast.open_round()
    severity = cast.project.factors.get(key="S")
    Rating.objects.create(round=round, member=cast.experts[0], mode=linked.rows[1], factor=severity, level=3)
    cast.reveal()
    assert cells(cast, round) == [(linked.rows[1].pk, None, "S")]
    assert "Own severity" in client_of(cast.viewer).get(cast.url("round", round.pk)).text


def test_an_effect_whose_rows_are_archived_is_not_reviewed(cast):
    linked = rate(cast)
    archive_modes(actor=cast.facilitator, modes=linked.rows[:2])
    assert cells(cast, linked.round)[0] == (linked.rows[2].pk, linked.leak.pk, "S")
    assert review.accept_undisputed(actor=cast.facilitator, round=linked.round) == 2


def test_linking_does_not_count_a_severity_twice_in_an_earlier_round(cast):
    for mode in cast.modes:
        cast.project.modes.filter(pk=mode.pk).update(effect=f"Effect of {mode.name}")
    first = cast.rate_everything()
    cast.open_round(cells={cast.modes[0].pk: ["O"]})
    cast.answer(0, 0, "O", 5)
    cast.reveal()
    before = narrowing(cast.project)
    link_worksheet(actor=cast.facilitator)
    assert narrowing(cast.project) == before
    assert [bool(effect) for _mode, effect, _key in cells(cast, first)] == [True, False, False] * 3


def urls(cast, linked):
    pages = [cast.url(name) for name in (*PAGES, "rounds", "history")]
    return [*pages, cast.url("round", linked.round.pk), cast.url("mode", linked.rows[0].pk)]


def test_no_page_links_to_an_effect_or_names_an_anonymous_expert(cast):
    update_project(actor=cast.facilitator, anonymous=True)
    linked, client = rate(cast), client_of(cast.facilitator)
    client.post(cast.url("round", linked.round.pk), {"accept": ""})
    again = cast.open_round(cells={linked.leak.pk: ["S"]})
    severity = cast.project.factors.get(key="S")
    Rating.objects.create(
        round=again, member=cast.experts[0], mode=linked.leak, factor=severity, level=1, reason="Xylophone"
    )
    cast.reveal()
    cast.rank()
    for url in [*urls(cast, linked), cast.url("round", again.pk)]:
        page = client.get(url)
        assert page.status_code == 200
        secrets = ["Xylophone", *(cast.url("mode", effect.pk) for effect in (linked.leak, linked.noise))]
        if url != cast.url("history"):
            secrets += [expert.name for expert in cast.experts]
        assert [secret for secret in secrets if secret in page.text] == [], url


def test_no_page_s_queries_grow_with_the_tree(cast):
    linked, client = rate(cast), client_of(cast.facilitator)

    def queries():
        cast.rank()
        counts = {}
        for url in urls(cast, linked) * 2:
            with CaptureQueriesContext(connection) as made:
                client.get(url)
            counts[url] = len(made)
        return counts

    before = queries()
    for number in range(4):
        effect = add_effect(cast.facilitator, f"Effect {number}", 5)
        add_failure(cast.facilitator, f"Mode {number}", [linked.leak, effect], ["One", "Other"])
    assert queries() == before


def test_a_round_after_the_actions_stays_by_row(cast):
    linked = rate(cast)
    row = linked.rows[0]
    action = add_action(actor=cast.facilitator, mode=row, text="Fit a drip tray")
    after = cast.open_round(stage="after")
    answer(cast, after, {(row, "S"): (5, 5, 5)})
    cast.reveal()
    assert cells(cast, after) == [(row.pk, None, "S")]
    action.refresh_from_db()
    assert action.after == {"S": 5}
    cast.rank(sensitivity=False)
    risks = Caller(cast.viewer).rows("risks")
    assert [(risk["before"]["rpn"], risk["after"] and risk["after"]["rpn"]) for risk in risks] == [
        (240, 150),
        (160, None),
        (80, None),
    ]
