import itertools

import pytest

from teams.common.errors import ConflictError, RefusedError
from teams.fmea.modes import add_cause, archive_modes
from teams.fmea.net import Net
from teams.fmea.severity import own_severities, severity_of
from teams.fmea.structure import add_part, archive_part, place_rows, rows_reached, update_part
from teams.models import Element, Function
from teams.rating.agreed_values import AgreedValueInput, agree
from teams.rating.questions import questions_of
from teams.rating.ratings import RatingInput, save_answers
from tests.fmea.linked import add_effect, add_failure


@pytest.fixture
def actor(cast):
    archive_modes(actor=cast.facilitator, modes=cast.modes)
    return cast.facilitator


def severity(row):
    row.refresh_from_db()
    return severity_of(row.pk, Net(row.project).effects_of(row.failure_id), own_severities(row.project))


def set_severity(actor, subject, level):
    agree(actor=actor, agreed_values=[AgreedValueInput(subject.pk, "S", level)])


def test_a_row_takes_its_worst_effect_and_a_tie_goes_to_the_oldest(actor):
    effects = [add_effect(actor, *each) for each in [("Noise", 4), ("Fire", 9), ("Smoke", 9), ("Smell",)]]
    _, [row] = add_failure(actor, "Overheats", effects[::-1])
    found = severity(row)
    assert (found.level, found.source, found.has_unrated_effect) == (9, effects[1].pk, True)
    assert row.effect == "Smell\nSmoke\nFire\nNoise"


def test_a_severity_of_a_rows_own_gives_way_when_its_effect_is_agreed(actor):
    effect = add_effect(actor, "Fire", 9)
    _, [row, other] = add_failure(actor, "Overheats", [effect], ["Fan stops", "Dust"])
    set_severity(actor, row, 5)
    assert [(severity(r).level, severity(r).is_departure) for r in (row, other)] == [(5, True), (9, False)]
    set_severity(actor, effect, 10)
    assert [severity(r).level for r in (row, other)] == [10, 10]


def test_a_high_severity_of_a_rows_own_stays_while_an_effect_is_unrated(actor):
    minor, unrated = add_effect(actor, "Noise"), add_effect(actor, "Fire")
    _, [row] = add_failure(actor, "Overheats", [minor, unrated])
    set_severity(actor, row, 9)
    set_severity(actor, minor, 3)
    assert severity(row).level == 9
    set_severity(actor, unrated, 8)
    assert severity(row).level == 8


def test_severity_flows_down_a_net_and_a_circle_is_refused_by_name(actor):
    effect = add_effect(actor, "Crash", 10)
    chain = [add_failure(actor, f"Level {n}", [effect][n:]) for n in range(4)]
    for (_, upper_rows), (lower, _) in itertools.pairwise(chain):
        place_rows(actor=actor, rows=upper_rows, lower_failure=lower)
    [lowest], [top] = chain[-1][1], chain[0][1]
    assert (severity(lowest).level, lowest.effect, severity(top).level, top.cause) == (
        10,
        "Level 2",
        10,
        "Level 1",
    )
    with pytest.raises(RefusedError, match=r'its own cause: .*"Level 0" → "Level 3"'):
        place_rows(actor=actor, rows=[lowest], lower_failure=chain[0][0])
    with pytest.raises(ConflictError, match="through FM4 down to FM5, FM6"):
        archive_modes(actor=actor, modes=[top])
    assert (severity(lowest).level, top.project.modes.active().count()) == (10, 4)
    place_rows(actor=actor, rows=[top], lower_failure=None)
    assert severity(lowest).level is None


def test_a_tree_too_deep_or_inside_itself_is_refused(actor):
    elements = [None]
    for level in range(1, 13):
        elements.append(add_part(actor=actor, model=Element, name=f"E{level}", parent=elements[-1]))
    with pytest.raises(RefusedError, match=r"Bolt.* level 13"):
        add_part(actor=actor, model=Element, name="Bolt", parent=elements[-1])
    with pytest.raises(RefusedError, match=r"E2.* cannot go under .*E5"):
        update_part(actor=actor, part=elements[2], parent=elements[5])
    assert actor.project.elements.count() == 12


def test_what_is_in_use_cannot_be_archived_and_a_restored_row_brings_its_chain_back(actor):
    step, effect = add_part(actor=actor, model=Element, name="Press"), add_effect(actor, "Fire", 9)
    function = add_part(actor=actor, model=Function, element=step, text="Seat the bearing")
    failure, rows = add_failure(actor, "Too deep", [effect], function=function)
    for part, user in ((step, "Seat the"), (function, "Too deep"), (effect, "Too deep"), (failure, "FM4")):
        with pytest.raises(ConflictError, match=user):
            archive_part(actor=actor, part=part)
    archive_modes(actor=actor, modes=rows)
    for part in (failure, effect, function, step):
        archive_part(actor=actor, part=part)
    archive_modes(actor=actor, modes=rows, archived=False)
    assert severity(rows[0]).level == 9
    assert actor.project.elements.get().archived_at is None


def test_renaming_and_moving_a_step_reach_its_rows(actor):
    press, wash = (add_part(actor=actor, model=Element, name=name) for name in ("Press", "Wash"))
    failure, _ = add_failure(actor, "Too deep", element=press)
    add_failure(actor, "Dirty", element=wash)
    add_cause(actor=actor, failure=failure, cause="Burr")
    assert rows_reached(press).count() == 2
    update_part(actor=actor, part=press, number="20", name="press in", after=wash)
    assert list(actor.project.modes.active().values_list("item", flat=True)) == ["Wash", *["20 press in"] * 2]
    with pytest.raises(ConflictError):
        update_part(actor=actor, part=press, name="Other", was={"name": "Press"})


def test_a_shared_effect_is_one_question_and_its_rating_reaches_every_row(cast, actor):
    effects = [add_effect(actor, text) for text in ("Fire", "Smoke", "Noise")]
    _, rows = add_failure(actor, "Overheats", effects, "abc")
    round = cast.open_round()
    assert len(questions_of(round)) == 9
    rows += add_failure(actor, "Sparks", effects)[1]
    assert [question.factor for question in questions_of(round)] == list("SSS" + "OD" * 4)
    # Each expert's own highest is 9, and no effect's team value is.
    for expert, levels in zip(cast.experts, [(9, 5, 2), (6, 9, 2), (6, 4, 9)], strict=True):
        answers = [RatingInput(effect.pk, "S", level) for effect, level in zip(effects, levels, strict=True)]
        save_answers(actor=expert, round_id=round.pk, answers=answers)
    cast.reveal()
    assert {(severity(row).level, severity(row).source) for row in rows} == {(7, effects[0].pk)}


@pytest.mark.parametrize(("lone_level", "expected"), [(2, 8), (10, 10)])
def test_one_experts_severity_for_a_row_cannot_lower_the_teams_for_its_effect(
    cast, actor, lone_level, expected
):
    effect = add_effect(actor, "Fire")
    _, [row] = add_failure(actor, "Overheats", [effect])
    round = cast.open_round()
    answers = [RatingInput(row.pk, "S", lone_level), *[RatingInput(effect.pk, "S", 8)] * 2]
    for expert, answer in zip(cast.experts, answers, strict=True):
        save_answers(actor=expert, round_id=round.pk, answers=[answer])
    cast.reveal()
    assert severity(row).level == expected
