"""Each limit is met exactly, and then refused by name."""

import pytest

from teams.common.errors import RefusedError
from teams.fmea.cells import Edit, edit_cells
from teams.fmea.factors import add_factor
from teams.fmea.modes import add_modes, archive_modes
from teams.models import FailureMode, Member, Role
from teams.projects.members import add_member, restore_member, update_member


def fill_modes(cast, total):
    spare = range(total - len(cast.modes))
    FailureMode.objects.bulk_create(FailureMode(project=cast.project, position=10 + n) for n in spare)


def fill_experts(cast, total):
    spare = range(total - len(cast.experts))
    Member.objects.bulk_create(Member(project=cast.project, name=f"Expert {n}") for n in spare)


@pytest.mark.slow
def test_20000_failure_modes(cast):
    actor = cast.facilitator
    fill_modes(cast, 20_000)
    archive_modes(actor=actor, modes=cast.modes[:1])
    add_modes(actor=actor, rows=[{}])
    for one_more in (
        lambda: add_modes(actor=actor, rows=[{}]),
        lambda: archive_modes(actor=actor, modes=cast.modes[:1], archived=False),
    ):
        with pytest.raises(RefusedError, match="at most 20,000 failure modes"):
            one_more()


def test_200_experts(cast):
    actor = cast.facilitator
    fill_experts(cast, 199)
    add_member(actor=actor, name="The last")
    for one_more in (
        lambda: add_member(actor=actor, name="One more"),
        lambda: update_member(actor=actor, member=cast.viewer, role=Role.EXPERT),
        lambda: restore_member(actor=actor, member=cast.removed),
    ):
        with pytest.raises(RefusedError, match="at most 200 experts"):
            one_more()


def test_12_factors(cast):
    for number in range(9):
        add_factor(actor=cast.facilitator, name=f"Factor {number}")
    with pytest.raises(RefusedError, match="at most 12 factors"):
        add_factor(actor=cast.facilitator, name="One more")


@pytest.mark.slow
def test_2000000_ratings_when_a_round_opens(cast):
    fill_modes(cast, 3334)
    fill_experts(cast, 200)
    with pytest.raises(RefusedError, match="at most 2,000,000 ratings, and this would make 2,000,400"):
        cast.open_round()


@pytest.mark.parametrize(
    "grow",
    [
        lambda actor: add_member(actor=actor, name="One more"),
        lambda actor: add_modes(actor=actor, rows=[{}] * 20),
        lambda actor: add_factor(actor=actor, name="Cost"),
    ],
)
@pytest.mark.slow
def test_2000000_ratings_when_an_open_round_grows(cast, grow):
    fill_modes(cast, 3350)
    fill_experts(cast, 199)
    cast.open_round()  # 3,350 × 3 × 199 = 1,999,950
    with pytest.raises(RefusedError, match="at most 2,000,000 ratings"):
        grow(cast.facilitator)


def test_32000_characters(cast):
    seal = cast.modes[0]
    edit_cells(actor=cast.facilitator, edits=[Edit(seal.pk, "cause", "x" * 32_000)])
    with pytest.raises(RefusedError, match="FM1, Cause has 32,001 characters, and the limit is 32,000"):
        edit_cells(actor=cast.facilitator, edits=[Edit(seal.pk, "cause", "x" * 32_001)])
    cast.open_round()
    with pytest.raises(RefusedError, match="The reason has 32,001 characters"):
        cast.answer(0, 0, "S", 5, reason="x" * 32_001)
