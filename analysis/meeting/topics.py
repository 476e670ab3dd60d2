"""A run's agenda as the meeting stands now: what is still unsettled, with its ratings."""

from collections.abc import Sequence
from typing import Any

from analysis.meeting import review
from analysis.models import Run
from analysis.results import statements
from teams.models import AgreedValue, Project, Rating


def newest_with_agenda(project: Project, up_to_run: int) -> Run | None:
    """The last agenda stays on screen while the next is worked out, so that the meeting can go on."""
    return project.runs.filter(number__lte=up_to_run, sensitivity__agenda__isnull=False).first()


class Topics:
    """`places` are those on the run's agenda whose cells are not agreed yet."""

    def __init__(self, project: Project, run: Run) -> None:
        plan = run.load_agenda()
        assert plan
        self.project, self.plan, self.snapshot = project, plan, run.frozen_input(with_ratings=False)
        agreed = AgreedValue.objects.filter(factor__project=project)
        settled = set(agreed.values_list("mode_id", "factor__key"))
        self.places = [place for place in range(len(plan.items)) if self.key(place) not in settled]
        self.above_line = [place for place in self.places if place < plan.line]
        self.hiding_highs = [place for place in self.places if plan.items[place].hides_high]

    def key(self, place: int) -> review.CellKey:
        item, snapshot = self.plan.items[place], self.snapshot
        subject = snapshot.modes[item.mode] if item.effect is None else snapshot.effects[item.effect]
        return subject.id, snapshot.factors[item.factor].key

    def load(self, places: Sequence[int]) -> list[dict[str, Any]]:
        """For an effect, `decides` is the row in which it matters most."""
        keys = [self.key(place) for place in places]
        loaded = review.load_cells(self.project, keys, Rating.objects.counted(self.project))
        cells = {(cell.mode.pk, cell.factor.key): cell for cell in loaded}
        first_below = self.places[len(self.above_line) :][:1]
        return [
            {
                "cell": cells[key],
                "item": (item := self.plan.items[place]),
                "why": statements.agenda_reason(item, self.plan.top_k, on_page=True),
                "decides": self.snapshot.modes[item.mode] if item.effect is not None and item.rank else None,
                "is_below": place >= self.plan.line,
                "is_first_below": place in first_below,
            }
            for place, key in zip(places, keys, strict=True)
            if key in cells
        ]
