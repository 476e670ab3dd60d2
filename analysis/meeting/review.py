"""After a reveal: each cell's spread, and what is disputed."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from django.db.models import Max, Min, QuerySet
from django.utils.translation import gettext as _

from analysis.charts.strips import DotPlot, dot_plot
from analysis.engine.trust.safeguards import departs
from analysis.meeting.effects import hidden_severities, reaches
from analysis.results.reach import Reach
from analysis.results.stored_text import UNDISPUTED
from analysis.runs.team_values import team_values
from teams.common.errors import RefusedError
from teams.fmea.models import SEVERITY
from teams.fmea.net import Net
from teams.models import AgreedValue, Factor, FailureMode, Member, Project, Rating, Round
from teams.projects.changes import changing
from teams.rating.agreed_values import AgreedValueInput, agree
from teams.rating.disclosure import disclosed_ratings
from teams.rating.questions import rows_showing
from teams.rating.replacing import replaced_in, replaced_levels
from teams.worksheets.records import RatingRow

CellKey = tuple[int, str]  # the id of a row or an effect, and a factor's key


@dataclass(frozen=True)
class Cell:
    mode: FailureMode  # a row or an effect
    factor: Factor
    ratings: list[RatingRow]
    agreed: AgreedValue | None
    tolerance: int
    row_id: int  # for an effect, a row that it reaches
    reach: Reach | None
    is_own_severity: bool  # of a row that has effects
    was: float | None  # the agreed level that the ratings replaced
    as_of: int  # the number of the round in whose name it is shown, or 0

    @property
    def levels(self) -> list[float]:
        return [rating.level for rating in self.ratings if rating.level is not None]

    @property
    def spread(self) -> float:
        return max(self.levels, default=0) - min(self.levels, default=0)

    @property
    def is_disputed(self) -> bool:
        return not self.agreed and (self.spread > self.tolerance or self.departs)

    @property
    def departs(self) -> bool:
        if not self.levels:
            return False
        return _departs(min(self.levels), max(self.levels), self.was, self.factor, self.tolerance)

    @property
    def newest_round(self) -> int:
        return max([self.as_of, *(rating.round or 0 for rating in self.ratings)])

    @property
    def carried(self) -> list[tuple[int, int]]:
        """The earlier rounds whose votes still count here: each one's number, and how many."""
        newest = self.newest_round
        votes = Counter(each.round or 0 for each in self.ratings if each.level is not None)
        return sorted((number, count) for number, count in votes.items() if number < newest)

    @property
    def abstentions(self) -> int:
        return len(self.ratings) - len(self.levels)

    @property
    def rationale(self) -> str:
        text = self.agreed.rationale if self.agreed else ""
        return _(text) if text == UNDISPUTED else text

    @property
    def plot(self) -> DotPlot:
        return dot_plot(
            self.levels, top=self.factor.levels, agreed=self.agreed.level if self.agreed else None
        )


@dataclass(frozen=True)
class Triage:
    """A round's cells by what remains to be done. The disputed ones are widest first."""

    all: list[CellKey]
    disputed: list[CellKey]
    undisputed: list[CellKey]
    agreed: list[CellKey]


def load_cells(
    project: Project,
    keys: Sequence[CellKey],
    ratings: QuerySet[Rating],
    *,
    agreed: bool = True,
    preferred_rows: Iterable[int] = (),
    round: Round | None = None,
) -> list[Cell]:
    """An effect that reaches no row is left out. Without `agreed`, they are an earlier `round`'s."""
    replaced = replaced_in(round) if round and not agreed else replaced_levels(project)
    mode_ids = {mode_id for mode_id, _key in keys}
    net = Net(project)
    reached, showing = reaches(net, mode_ids), rows_showing(net, preferred_rows)
    modes = project.modes.in_bulk(mode_ids) | {pk: reach.effect for pk, reach in reached.items()}
    factors = {factor.key: factor for factor in project.factors.all()}
    cell_ratings = disclosed_ratings(project, ratings.filter(mode__in=mode_ids))
    decided = AgreedValue.objects.filter(mode__in=mode_ids if agreed else ())
    values = {(value.mode_id, value.factor_id): value for value in decided}
    return [
        Cell(
            modes[pk],
            factors[key],
            cell_ratings.get((pk, key), []),
            values.get((pk, factors[key].pk)),
            project.tolerance,
            showing.get(pk, pk),
            reached.get(pk),
            is_own_severity=agreed and key == SEVERITY and bool(net.effects_of(modes[pk].failure_id)),
            was=replaced.get((pk, key)),
            as_of=round.number if round else 0,
        )
        for pk, key in keys
        if pk in modes and key in factors
    ]


def _departs(low: float, high: float, was: float | None, factor: Factor, tolerance: int) -> bool:
    return was is not None and departs(
        low, high, was, tolerance=tolerance, factor=factor.key, top=factor.levels
    )


def ratings_behind(round: Round) -> QuerySet[Rating]:
    """What a round's page shows: the ratings that count now if it is the latest, and otherwise its own."""
    if is_latest(round):
        return Rating.objects.counted(round.project)
    return Rating.objects.revealed(round.project).filter(round=round)


def is_latest(round: Round) -> bool:
    revealed = round.project.rounds.filter(stage=Round.Stage.CURRENT, revealed_at__isnull=False)
    return round == revealed.order_by("revealed_at").last()


def triage(round: Round) -> Triage:
    project = round.project
    asked = dict(round.items.values_list("mode", "factors"))
    spans = (
        ratings_behind(round)
        .filter(mode__archived_at=None)
        .values_list("mode", "factor__key")
        .annotate(low=Min("level"), high=Max("level"))
        .order_by("mode__position", "factor__position")
    )
    # A linked row's own severity can be answered without being asked.
    answered = set(round.ratings.filter(factor__key=SEVERITY).values_list("mode", "factor__key").distinct())
    spreads = {
        (pk, key): (low, high)
        for pk, key, low, high in spans
        if (pk in asked and key in (asked[pk] or [key])) or (pk, key) in answered
    }
    if (net := Net(project)).effects:
        spreads = {cell: spreads[cell] for cell in _with_effects_in_place(net, round, spreads, asked)}
    agreed = AgreedValue.objects.filter(factor__project=project).values_list("mode", "factor__key")
    latest = is_latest(round)
    decided = set(agreed) if latest else set()
    replaced = replaced_levels(project) if latest else replaced_in(round)
    factors = {factor.key: factor for factor in project.factors.all()}
    widths, undisputed = {}, []
    for cell, (low, high) in spreads.items():
        if cell in decided or low is None:
            continue
        was = replaced.get(cell)
        if high - low > project.tolerance or _departs(low, high, was, factors[cell[1]], project.tolerance):
            widths[cell] = max(high, was or high) - min(low, was or low)
        else:
            undisputed.append(cell)
    return Triage(
        all=list(spreads),
        disputed=sorted(widths, key=lambda cell: -widths[cell]),
        undisputed=undisputed,
        agreed=[cell for cell in spreads if cell in decided],
    )


def _with_effects_in_place(
    net: Net, round: Round, cells: Iterable[CellKey], asked: Iterable[int]
) -> list[CellKey]:
    """Each effect once, just before the row with which it was asked."""
    hidden = {(cell.subject, SEVERITY) for cell in hidden_severities(net, ratings_behind(round))}
    places = {pk: place for place, pk in enumerate(net.project.modes.active().values_list("pk", flat=True))}
    showing = rows_showing(net, asked)
    return sorted(
        (cell for cell in cells if cell not in hidden),
        key=lambda cell: (places.get(showing.get(cell[0], cell[0]), 0), cell[0] not in showing, cell[0]),
    )


def accept_undisputed(*, actor: Member, round: Round) -> int:
    """Record the team value as agreed in each of the round's cells whose ratings lie within the tolerance."""
    project = actor.project
    with changing(actor):
        if not is_latest(round):
            raise RefusedError(_("Only the ratings of the latest revealed round can be accepted."))
        if not (cells := triage(round).undisputed):
            raise RefusedError(_("No undisputed rating is waiting."))
        team = team_values(project)
        agree(
            actor=actor,
            agreed_values=[AgreedValueInput(pk, key, team[pk][key], UNDISPUTED) for pk, key in cells],
        )
        return len(cells)
