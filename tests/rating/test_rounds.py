import pytest

from teams.common.errors import ConflictError, RefusedError
from teams.fmea.modes import add_modes, archive_modes
from teams.models import AgreedValue, Rating
from teams.projects.members import remove_member
from teams.rating.agreed_values import AgreedValueInput, agree
from teams.rating.page_data import late_answers, rating_sheet
from teams.rating.progress import progress_of
from teams.rating.ratings import RatingInput, save_answers
from teams.rating.rounds import reveal


def counted(cast, mode=0, factor="O"):
    ratings = Rating.objects.counted(cast.project).filter(mode=cast.modes[mode], factor__key=factor)
    return list(ratings.order_by("member").values_list("level", flat=True))


def test_nothing_counts_until_the_reveal(cast):
    cast.open_round()
    cast.answer(0, 0, "O", 4)
    assert counted(cast) == []
    cast.reveal()
    assert counted(cast) == [4]


def test_a_cell_counts_each_experts_latest_revealed_rating(cast):
    cast.rate_everything()
    cast.open_round(cells={cast.modes[0].pk: ["O"]})
    cast.answer(0, 0, "O", 4)
    cast.answer(2, 0, "O", None)
    assert counted(cast) == [2, 5, 8]
    cast.reveal()
    assert counted(cast) == [4, 5, None]
    assert counted(cast, factor="S") == [7, 7, 8]


def test_an_agreed_value_stands_until_a_later_round_rates_its_cell(cast):
    seal = cast.modes[0].pk
    agree(actor=cast.facilitator, agreed_values=[AgreedValueInput(seal, key, 6) for key in "SOD"])
    cast.open_round()
    cast.answer(0, 0, "S", 9)
    cast.answer(0, 0, "O", None)
    assert AgreedValue.objects.count() == 3
    cast.reveal()
    assert set(AgreedValue.objects.values_list("factor__key", flat=True)) == {"O", "D"}


def test_only_one_round_is_open_and_it_is_revealed_once(cast):
    cast.open_round()
    with pytest.raises(ConflictError, match="Round 1 is still open"):
        cast.open_round()
    round = cast.reveal()
    with pytest.raises(ConflictError, match="already been revealed"):
        reveal(actor=cast.facilitator, round=round)


def test_a_round_on_everything_takes_in_new_modes_and_drops_archived_ones(cast):
    round = cast.open_round()
    add_modes(actor=cast.facilitator, rows=[{"name": "Valve sticks"}, {"name": "Hose splits"}])
    archive_modes(actor=cast.facilitator, modes=cast.modes[:1])
    assert [mode["code"] for mode in rating_sheet(cast.experts[0], round)["modes"]] == [
        "FM2",
        "FM3",
        "FM4",
        "FM5",
    ]
    assert progress_of(round).cells == 12


@pytest.mark.parametrize(
    ("mode", "factor", "more", "message"),
    [
        (1, "O", {}, "does not ask for Occurrence"),
        (0, "S", {}, "does not ask for Severity of failure mode FM1"),
        (0, "X", {}, "no factor “X”"),
        (0, "O", {"confidence": "sure"}, "confidence must be one of VL"),
    ],
)
def test_an_answer_outside_the_round_is_refused(cast, mode, factor, more, message):
    cast.open_round(cells={cast.modes[0].pk: ["O"]})
    with pytest.raises(RefusedError, match=message):
        cast.answer(0, mode, factor, 5, **more)


def test_an_answer_sent_twice_or_overtaken_never_undoes_a_newer_one(cast):
    round = cast.open_round()

    def send(*numbered):
        answers = [RatingInput(cast.modes[0].pk, "S", level, sequence=number) for number, level in numbered]
        return save_answers(actor=cast.experts[0], round_id=round.pk, answers=answers, device="phone")

    send((1, 3), (2, 7))
    assert send((1, 3)) == ["saved"]
    assert Rating.objects.get().level == 7
    cast.reveal()
    # The first was stored in time, although its acknowledgement was lost.
    assert send((2, 7), (3, 9)) == send((2, 7), (3, 9)) == ["saved", "late"]
    assert Rating.objects.get().level == 7
    assert [(late["code"], late["level"]) for late in late_answers(cast.experts[0])] == [("FM1", 9)]
    assert cast.experts[0].lateanswers.count() == 1


def test_progress_counts_abstentions_as_answers(cast):
    round = cast.open_round(cells={cast.modes[0].pk: ["S", "O"]})
    cast.answer(0, 0, "S", 3)
    cast.answer(0, 0, "O", None)
    cast.answer(1, 0, "S", 3)
    progress = progress_of(round)
    assert (progress.answered, progress.expected, progress.waiting_for) == (3, 6, cast.experts[1:])


def test_a_second_round_shows_the_own_earlier_answer_and_the_groups(cast):
    cast.rate_everything()
    round = cast.open_round(cells={cast.modes[0].pk: ["O"]})
    cast.answer(0, 0, "O", 10)
    earlier = rating_sheet(cast.experts[1], round)["earlier"][f"{cast.modes[0].pk}:O"]
    assert (earlier["own"], earlier["levels"]) == (5, [2, 5, 8])


def test_a_member_who_leaves_keeps_their_ratings(cast):
    cast.rate_everything()
    remove_member(actor=cast.facilitator, member=cast.experts[0])
    assert counted(cast) == [2, 5, 8]
