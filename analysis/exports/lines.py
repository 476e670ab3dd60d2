"""The one source of rows: everything that an export says of each failure mode."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import count

from django.utils.translation import gettext as _

from analysis.exports.document import Document
from analysis.exports.severities import RowSeverity, row_severities
from analysis.results import statements
from analysis.results.ranking_results import RankingResults, Row
from analysis.results.residual_risk import Risk
from teams.common.bidi import without_stray_controls
from teams.worksheets.records import ActionRow, ModeRow


@dataclass(frozen=True)
class Step:
    """One row's worth of a mode's actions, with the risk that is left after it and the steps before."""

    action: ActionRow  # for the owner, the dates and the status
    texts: dict[str, str]  # by kind
    levels: dict[str, float]  # empty where the action states none
    risk: Risk | None


@dataclass(frozen=True)
class Line:
    place: int  # in the worksheet
    mode: ModeRow
    levels: dict[str, float]
    ranked: Row | None
    risk: Risk | None
    steps: list[Step]
    warnings: list[str]
    severity: RowSeverity

    @property
    def severity_remarks(self) -> list[str]:
        return self.severity.remarks(self.mode)

    def text(self, name: str) -> str:
        """One of ROW_FIELDS, as a file shows it."""
        return self.severity.effect_text(self.mode) if name == "effect" else getattr(self.mode, name)

    @property
    def after(self) -> Risk | None:
        return next((step.risk for step in reversed(self.steps) if step.risk), None)

    @property
    def is_uncovered(self) -> bool:
        """A High priority with neither a standing action nor a reason for none."""
        covered = self.mode.no_action_reason or any(action.stands for action in self.mode.actions)
        return bool(self.risk and self.risk.priority == "H" and not covered)


def lines_of(document: Document) -> list[Line]:
    """Every mode, riskiest first, and then the unrated ones."""
    ranking = document.ranking
    ranked = {ranking.rated[row.index]: row for row in ranking.rows(ranking.order)}
    modes, warnings = list(_identified(document.modes)), _warnings(ranking)
    lines, severities = [], row_severities(document)
    for place in [*ranked, *(place for place in range(len(modes)) if place not in ranked)]:
        mode, row, levels = modes[place], ranked.get(place), ranking.team_values(place)
        risk = Risk.of(levels, row.priority) if row else None
        said = warnings[mode.id]
        if not row:
            missing = [document.factor_name(f.key) for f in ranking.snapshot.factors if f.key not in levels]
            said = [_("Not ranked: no rating for %(factors)s.") % {"factors": ", ".join(missing)}]
        said = list(map(without_stray_controls, said + severities[place].remarks(mode)))
        lines.append(
            Line(place, mode, levels, row, risk, _steps(mode.actions, risk), said, severities[place])
        )
    return lines


def free_codes(taken: set[str]) -> Iterator[str]:
    return (code for number in count(1) if (code := f"FM{number}") not in taken)


def _identified(modes: list[ModeRow]) -> Iterator[ModeRow]:
    """A row with no ID or no name would read back as part of the row above."""
    codes = free_codes({mode.code for mode in modes})
    for mode in modes:
        if mode.code and mode.name:
            yield mode
        else:
            yield replace(mode, code=mode.code or next(codes), name=mode.name or _("(unnamed)"))


def _steps(actions: list[ActionRow], before: Risk | None) -> list[Step]:
    steps: list[Step] = []
    reached: dict[str, float] = {}
    for action in actions:
        # The forms give a prevention and a detection action one row, where they share all the rest.
        last = steps[-1] if steps else None
        is_twin = last and replace(action, kind=last.action.kind, text=last.action.text) == last.action
        if last and is_twin and action.kind not in last.texts:
            last.texts[action.kind] = action.text
            continue
        levels, risk = {}, None
        if action.after and action.stands:
            reached = reached | action.after
            risk = before.after(reached) if before else None
            levels = risk.levels if risk else reached
        steps.append(Step(action, {action.kind: action.text}, levels, risk))
    return steps


def _warnings(ranking: RankingResults) -> dict[int, list[str]]:
    found = defaultdict(list)
    if ranking.rated:
        hidden = [group for group in statements.findings(ranking) if group.key == "hidden_by_rpn"]
        for group in (*hidden, *statements.warnings(ranking)):
            for mode, text in group.statements:
                found[mode.id].append(text)
    return found
