"""A small linked worksheet that the cast has rated."""

from dataclasses import dataclass

from teams.fmea.modes import archive_modes
from teams.fmea.structure import add_part
from teams.models import Element
from teams.rating.ratings import RatingInput, save_answers
from tests.fmea.linked import add_effect, add_failure


@dataclass
class Linked:
    """Both failure modes leak. Only the first is also noisy, which is less severe."""

    leak: object
    noise: object
    rows: list  # two causes of the first failure mode, and one of the second
    round: object = None


def link(cast):
    actor = cast.facilitator
    archive_modes(actor=actor, modes=cast.modes)
    step = add_part(actor=actor, model=Element, name="Press the seal")
    leak, noise = add_effect(actor, "Oil leaks"), add_effect(actor, "Pump whines")
    _, askew = add_failure(actor, "Seal askew", [leak, noise], ["Worn guide", "Burr on bore"], element=step)
    _, cut = add_failure(actor, "Seal cut", [leak], ["Sharp tool"], element=step)
    return Linked(leak, noise, askew + cut)


def answer(cast, round, levels):
    """`levels` has the three experts' for each (row or effect, factor key)."""
    for place, expert in enumerate(cast.experts):
        answers = [RatingInput(subject.pk, key, each[place]) for (subject, key), each in levels.items()]
        save_answers(actor=expert, round_id=round.pk, answers=answers)


def rate(cast, *, noise=(4, 4, 5)):
    """The leak is disputed, at a team value of 8. The rows' O·D are 6·5, 4·5 and 2·5, undisputed."""
    linked = link(cast)
    linked.round = cast.open_round()
    levels = {(linked.leak, "S"): (6, 8, 10)} | ({(linked.noise, "S"): noise} if noise else {})
    for row, occurrence in zip(linked.rows, (6, 4, 2), strict=True):
        levels |= {(row, "O"): (occurrence,) * 3, (row, "D"): (5, 5, 5)}
    answer(cast, linked.round, levels)
    cast.reveal()
    return linked
