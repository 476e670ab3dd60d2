import pytest

from analysis.engine.methods.registry import METHODS
from analysis.runs.settings import update_settings
from teams.fmea.modes import archive_modes
from teams.rating.agreed_values import AgreedValueInput, agree
from tests.support.cast import client_of

PAGES = [
    "project",
    "results",
    "stability",
    "agreement",
    "what-if",
    "working",
    "agenda",
    "actions",
    "projector",
]


def codes(rows):
    return [row.mode.code for row in rows]


@pytest.mark.once
def test_the_table_sorts_by_any_column_both_ways_and_is_searchable(ranked):
    def table(**query):
        return codes(client_of(ranked.viewer).get(ranked.url("results"), query).context["rows"])

    assert table(sort="rpn") == ["FM3", "FM1", "FM2"]
    assert table(sort="-rpn") == table(sort="level:S") == ["FM2", "FM1", "FM3"]
    assert table(search="SHAFT pump") == ["FM2"]


def test_every_methods_working_shows_each_step_with_its_sentence(ranked):
    viewer, tables = client_of(ranked.viewer), ranked.rank().tables()
    for key in METHODS:
        steps = viewer.get(ranked.url("working"), {"method": key}).context["steps"]
        assert [step["table"].key for step in steps] == [table.key for table in tables[key]]
        assert all(step["table"].explanation and step["lines"] for step in steps)
        assert any(step.get("drawing") for step in steps) == (
            key in ("rough_grp", "dea", "robust_dea", "ivif_mabac")
        )


@pytest.mark.once
def test_a_what_if_moves_the_ranks_and_saves_nothing(ranked):
    update_settings(actor=ranked.facilitator, decide_by="rpn")
    run, revision = ranked.rank(), ranked.project.change_number

    def order(**changes):
        query = {"mode": ranked.modes[2].pk, **{f"weight:{key}": 1 / 3 for key in "SOD"}, **changes}
        moves = client_of(ranked.viewer).get(ranked.url("what-if"), query).context["moves"]
        return [(move["mode"].code, move["rise"]) for move in moves]

    assert order() == [("FM3", 0), ("FM1", 0), ("FM2", 0)]
    assert order(**{"level:O": 1}) == [("FM1", 1), ("FM2", 1), ("FM3", -2)]
    # Without the first expert: 8·7·4 = 224, 5·6·7 = 210 and 10·3·3 = 90.
    assert order(without="Designer") == [("FM1", 1), ("FM3", -1), ("FM2", 0)]
    ranked.project.refresh_from_db()
    assert (ranked.rank(), ranked.project.change_number) == (run, revision)


def test_weights_of_zero_in_a_what_if_get_a_message(ranked):
    query = {"mode": ranked.modes[0].pk, **{f"weight:{key}": 0 for key in "SOD"}}
    assert 'role="alert"' in client_of(ranked.viewer).get(ranked.url("what-if"), query).text


@pytest.mark.parametrize(
    ("kept", "headline"),
    [
        (3, "All 3 failure modes tie"),
        (1, "Only “Seal leaks” is ranked so far."),
        (0, "Nothing is ranked yet"),
    ],
)
@pytest.mark.once
def test_every_page_copes_with_ties_one_mode_and_none(cast, kept, headline):
    agree(
        actor=cast.facilitator,
        agreed_values=[AgreedValueInput(mode.pk, key, 5) for mode in cast.modes for key in "SOD"],
    )
    archive_modes(actor=cast.facilitator, modes=cast.modes[kept:])
    cast.rank()
    client = client_of(cast.facilitator)
    assert {client.get(cast.url(page)).status_code for page in PAGES} == {200}
    assert headline in client.get(cast.url("results")).text


def test_with_one_expert_the_page_says_what_cannot_be_concluded(cast):
    cast.open_round()
    for mode in range(3):
        for key in "SOD":
            cast.answer(0, mode, key, 3 + mode)
    cast.reveal()
    cast.rank()
    assert "Agreement cannot be measured" in client_of(cast.viewer).get(cast.url("agreement")).text


def test_a_rank_lowered_only_by_doubt_is_pointed_out(cast):
    cast.open_round()
    for key in "SOD":
        cast.answer(0, 0, key, 9, confidence="VL")
        cast.answer(0, 1, key, 6)
    cast.reveal()
    cast.rank()
    viewer = client_of(cast.viewer)
    assert "Lowered only by doubt (1)" in viewer.get(cast.url("results")).text
    assert (
        "Rank 2 by the Z-number method, and 1 with full confidence." in viewer.get(cast.url("stability")).text
    )


def test_where_everything_ties_no_row_is_shown_as_the_top(cast):
    levels = [AgreedValueInput(mode.pk, key, 5) for mode in cast.modes for key in "SOD"]
    agree(actor=cast.facilitator, agreed_values=levels)
    cast.rank()
    page = client_of(cast.viewer).get(cast.url("results"))
    assert "All 3 failure modes tie" in page.text
    assert page.context["top"] == []
