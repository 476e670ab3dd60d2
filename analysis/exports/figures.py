"""The numbers behind the report's charts."""

from typing import Any

from django.utils.text import Truncator
from django.utils.translation import gettext as _

from analysis.charts.risk import pareto, risk_map
from analysis.exports import words
from analysis.exports.document import Document
from analysis.exports.lines import Line
from analysis.exports.pdf_tables import ASIDE
from analysis.results.residual_risk import Risk
from teams.common.bidi import without_stray_controls

_MOST_LEVELS_MAPPED = 12


def counts(document: Document, lines: list[Line]) -> list[tuple[str, str, bool]]:
    """The key figures: a label, a value, and whether it calls for attention."""
    waiting = [action for line in lines for action in line.mode.actions if action.is_open]
    overdue = sum(action.is_overdue(document.dated) for action in waiting)
    ranked = _("%(count)d of %(total)d") % {"count": len(document.ranking.rated), "total": len(lines)}
    found = [(_("Failure modes ranked"), ranked, False)]
    if failures := document.failure_count:
        found = [(_("Failure modes"), str(failures), False), (_("Causes ranked"), ranked, False)]
    if "action_priority" in document.ranking.methods:
        high = sum(bool(line.risk and line.risk.priority == "H") for line in lines)
        uncovered = sum(line.is_uncovered for line in lines)
        found += [
            (_("High priority"), str(high), False),
            (_("High, with no action"), str(uncovered), uncovered > 0),
        ]
    return [*found, (_("Open actions"), str(len(waiting)), False), (_("Overdue"), str(overdue), overdue > 0)]


def pareto_chart(lines: list[Line]) -> dict[str, Any] | None:
    risks = [(line.ranked.mode, line.risk, line.after) for line in lines if line.ranked and line.risk]
    if not risks:
        return None
    chart = pareto(risks)
    total, running, bars = sum(before.rpn for _mode, before, _after in risks), 0.0, []
    for bar in chart.bars:
        running += bar.before
        bars.append(
            {
                "code": _brief(bar.mode.code, 10),
                "name": ASIDE.join(
                    filter(None, [_brief(bar.mode.name, 44), _brief(words.context_of(bar.mode), 56)])
                ),
                "values": [(rpn, words.plain(round(rpn, 1))) for rpn in (bar.before, bar.after) if rpn],
                "share": f"{running / total:.0%}",
            }
        )
    note = _("The largest risk priority numbers, with their running share of the sum of all.")
    if any(bar.after for bar in chart.bars):
        note += " " + _("A green bar is the number after the actions.")
    return {"title": _("Pareto chart"), "note": note, "bars": bars}


def risk_maps(document: Document, lines: list[Line]) -> dict[str, Any] | None:
    levels = {factor.key: factor.levels for factor in document.ranking.snapshot.factors}
    rated = [(line.risk, line.after) for line in lines if line.risk]
    if not rated or not all(0 < levels.get(key, 0) <= _MOST_LEVELS_MAPPED for key in "SO"):
        return None

    def drawn(title: str, risks: list[Risk]) -> dict[str, Any]:
        rows = risk_map(risks, severities=levels["S"], occurrences=levels["O"])
        return {"title": title, "rows": [[square and vars(square) for square in row] for _level, row in rows]}

    maps = [drawn(_("Today"), [before for before, _after in rated])]
    if any(after for _before, after in rated):
        maps.append(drawn(_("After the actions"), [after or before for before, after in rated]))
    note = _("The number of failure modes in each square.")
    if document.failure_count:
        note = _("The number of causes in each square.")
    if "action_priority" in document.ranking.methods:
        note += " " + _("Its letter and colour give the highest Action Priority among them.")
    axes = [without_stray_controls(document.factor_name(key)) for key in "SO"]
    return {"title": _("Severity by occurrence"), "note": note, "axes": axes, "maps": maps}


def _brief(text: str, most: int) -> str:
    return without_stray_controls(Truncator(" ".join(text.split())).chars(most))
