"""What a round asks. A linked row's severity is asked on its effects, each of them once."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from teams.fmea.models import SEVERITY
from teams.fmea.net import Net
from teams.models import Member, Project, Round, RoundItem
from teams.rating.capacity import check_room_for_open_round
from teams.rating.disclosure import own_ratings


@dataclass(frozen=True)
class Question:
    """With an `effect`, `mode` is the row with which that effect is shown."""

    mode: int
    factor: str
    effect: int | None = None

    @property
    def cell(self) -> tuple[int, str]:
        """As ratings are stored: the id of the row or the effect, and the factor's key."""
        return self.effect or self.mode, self.factor


def asked_cells(project: Project, chosen: Mapping[int, Sequence[str]]) -> dict[int, list[str]]:
    """A round's items for these rows and effects. Each has its factors' keys, and none means all."""
    keys = list(project.factors.values_list("key", flat=True))
    net = Net(project)
    effects_by_row = net.effects_by_row() if SEVERITY in keys else {}
    asked: dict[int, list[str]] = {}
    for pk, factors in chosen.items():
        if pk in net.effects:
            asked[pk] = [SEVERITY]
        elif pk in effects_by_row and SEVERITY in (factors or keys):
            asked |= {effect: [SEVERITY] for effect in effects_by_row[pk]}
            if others := sorted(set(factors or keys) - {SEVERITY}):
                asked[pk] = others
        else:
            asked[pk] = sorted(set(factors))
    return asked


def update_open_round(project: Project) -> None:
    """A round on everything follows the worksheet. Call it inside a change of rows, links or factors."""
    if not (round := project.rounds.filter(revealed_at=None, covers_all=True).first()):
        return
    asked = asked_cells(project, dict.fromkeys(project.modes.active().values_list("pk", flat=True), ()))
    stored = dict(round.items.values_list("mode", "factors"))
    RoundItem.objects.bulk_create(
        [
            RoundItem(round=round, mode_id=pk, factors=keys)
            for pk, keys in asked.items()
            if stored.get(pk) != keys
        ],
        batch_size=1000,
        update_conflicts=True,
        unique_fields=["round", "mode"],
        update_fields=["factors"],
    )
    # An effect that no row has any more is not asked, unless it is too late for that.
    unused = round.items.filter(mode__is_effect=True, mode__in=stored.keys() - asked.keys())
    unused.exclude(mode__in=round.ratings.values("mode")).delete()
    check_room_for_open_round(project)


def rows_showing(net: Net, preferred: Iterable[int] = ()) -> dict[int, int]:
    """For each effect in use, the first row that it reaches, and if possible one of `preferred`."""
    wanted = set(preferred)
    return {
        effect: next((pk for pk in rows if pk in wanted), rows[0])
        for effect, rows in net.rows_by_effect().items()
    }


def questions_of(round: Round, net: Net | None = None) -> list[Question]:
    """All of a round's, in the worksheet's order. An effect comes just before the first row that has it."""
    project = round.project
    keys = list(project.factors.values_list("key", flat=True))
    asked = dict(round.items.filter(mode__archived_at=None).values_list("mode", "factors"))
    effects_at: dict[int, list[int]] = {}
    for effect, row in sorted(rows_showing(net or Net(project), asked).items()):
        if effect in asked:
            effects_at.setdefault(row, []).append(effect)
    questions = []
    for pk in project.modes.active().values_list("pk", flat=True):
        questions += [Question(pk, SEVERITY, effect) for effect in effects_at.get(pk, ())]
        questions += [Question(pk, key) for key in keys if pk in asked and key in (asked[pk] or keys)]
    return questions


def unanswered(member: Member, round: Round) -> list[Question]:
    if not round.is_open:
        return []
    # After a handover, an anonymous project does not tell which cells the former holder answered.
    given = own_ratings(member) if member.project.anonymous else member.ratings.all()
    answered = set(given.filter(round=round).values_list("mode", "factor__key"))
    return [question for question in questions_of(round) if question.cell not in answered]
