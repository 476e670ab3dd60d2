"""A project's reliability as plain tables, for the exports."""

from typing import NamedTuple

from django.utils.translation import gettext as _

from analysis.engine.reliability.blocks import Block
from analysis.engine.reliability.chance import Chance
from analysis.engine.reliability.system import FuzzySystem
from analysis.engine.reliability.triangles import POOR_FIT, regression, three_point
from analysis.reliability.criticality import ModeFigures, item_criticalities, mode_figures, ratio_warnings
from analysis.reliability.services import (
    components_by_key,
    mission_hours,
    occurrence_levels,
    project_links,
    project_systems,
)
from analysis.reliability.systems import Components, fuzzy_system, kind_in_words
from teams.models import Project
from teams.projects.changes import lock_project

Row = list[str | float | None]


class Table(NamedTuple):
    title: str
    note: str
    headers: list[str]
    rows: list[Row]


def reliability_tables(project: Project) -> list[Table]:
    """Tables without rows are left out, so a project without components has none."""
    with lock_project(project.pk):
        if not (components := components_by_key(project)):
            return []
        hours, levels = mission_hours(project), occurrence_levels(project)
        stored, links = list(project_systems(project)), list(project_links(project))
    systems = [(each.name, fuzzy_system(each.structure, components)) for each in stored]
    figures = mode_figures(links, hours=hours, levels=levels)
    tables = [
        _components(components),
        _component_reliability(components, hours),
        _systems(systems, hours),
        _blocks(systems, components, hours),
        _occurrence(figures, hours),
        _mode_criticality(figures, hours),
        _item_criticality(figures),
    ]
    return [table for table in tables if table.rows]


def _mission(hours: float) -> str:
    return _("For a mission of %(hours)s hours.") % {"hours": f"{hours:,.10g}"}


def _corners(name: str) -> list[str]:
    return [
        text % {"name": name} for text in (_("%(name)s, low"), _("%(name)s, likely"), _("%(name)s, high"))
    ]


def _works(corners: list[Chance]) -> list[float]:
    return [corner.works for corner in corners]


def _components(components: Components) -> Table:
    return Table(
        _("Components"),
        _("Failure data as it was entered. A Weibull shape of 1 is exponential life."),
        [_("Component"), _("Low"), _("Likely"), _("High"), _("Unit"), _("Weibull shape"), _("Source")],
        [
            [each.name, each.low, each.likely, each.high, each.get_unit_display(), each.shape, each.source]
            for each in components.values()
        ],
    )


def _component_reliability(components: Components, hours: float) -> Table:
    rows: list[Row] = []
    for each in components.values():
        straight, fitted = three_point(each.life, hours), regression(each.life, hours)
        errors = [straight.largest_error, fitted.largest_error]
        poor = [
            name for name, fit in ((_("three-point"), straight), (_("regression"), fitted)) if fit.is_poor
        ]
        rows.append(
            [each.name, *_works(straight.corners), straight.corners[1].fails, *errors, ", ".join(poor)]
        )
    note = _("The errors are each triangle's largest, in membership. Above %(limit)g it is a poor fit.")
    fits = [_("Three-point error"), _("Regression error"), _("Poor fit")]
    return Table(
        _("Reliability of the components"),
        f"{_mission(hours)} {note % {'limit': POOR_FIT}}",
        [_("Component"), *_corners(_("Reliability")), _("Probability of failure, likely"), *fits],
        rows,
    )


def _systems(systems: list[tuple[str, FuzzySystem]], hours: float) -> Table:
    rows: list[Row] = []
    for name, system in systems:
        corners = system.reliability(hours)
        rows.append([name, *_works(corners), *(corner.fails for corner in reversed(corners))])
    return Table(
        _("Systems"),
        f"{_mission(hours)} {_('Components fail independently, and are not repaired.')}",
        [_("System"), *_corners(_("Reliability")), *_corners(_("Probability of failure"))],
        rows,
    )


def _blocks(systems: list[tuple[str, FuzzySystem]], components: Components, hours: float) -> Table:
    rows: list[Row] = []
    for name, system in systems:
        importances = {each.key: each for each in system.importances(hours)}
        waiting: list[tuple[str, Block | int]] = [("1", system.root)]
        while waiting:
            place, part = waiting.pop()
            if isinstance(part, Block):
                rows.append([name, place, part.name, kind_in_words(part), None, None, None])
                waiting += reversed([(f"{place}.{at}", inner) for at, inner in enumerate(part.parts, 1)])
            else:
                each = importances[part]
                figures = [each.birnbaum, each.improvement_share, each.narrowing_share]
                rows.append([name, place, components[part].name, None, *figures])
    return Table(
        _("Structure and importance"),
        _(
            "Improvement is the share of the system's probability of failure that would go if the component "
            "never failed. Uncertainty is the share of the system's range that would go if its rate "
            "were known."
        ),
        [_("System"), _("Place"), _("Part"), _("Block"), _("Birnbaum"), _("Improvement"), _("Uncertainty")],
        rows,
    )


def _occurrence(figures: list[ModeFigures], hours: float) -> Table:
    note = _("The level nearest to the mode's probability. It is evidence for the team, not a rating.")
    return Table(
        _("Suggested occurrence"),
        " ".join([_mission(hours), note, *ratio_warnings(figures)]),
        [
            _("Failure mode"),
            _("Component"),
            _("Mode ratio α"),
            _("Probability, likely"),
            *_corners(_("Level")),
        ],
        [
            [
                str(each.link.mode),
                each.link.component.name,
                each.link.ratio,
                each.probability[1],
                *each.occurrence,
            ]
            for each in figures
        ],
    )


def _mode_criticality(figures: list[ModeFigures], hours: float) -> Table:
    rows: list[Row] = []
    for each in figures:
        if each.criticality:
            link = each.link
            shares = [link.ratio, link.effect_probability]
            rows.append(
                [str(link.mode), link.component.name, link.severity_class, *shares, *each.criticality]
            )
    inputs = [_("Severity class"), _("Mode ratio α"), _("Effect probability β")]
    return Table(
        _("Mode criticality"),
        f"{_mission(hours)} {_('Cm = β·α·λ·t, as in MIL-STD-1629A.')}",
        [_("Failure mode"), _("Component"), *inputs, *_corners("Cm")],
        rows,
    )


def _item_criticality(figures: list[ModeFigures]) -> Table:
    return Table(
        _("Item criticality"),
        _("Cr sums a component's Cm within one severity class."),
        [_("Component"), _("Severity class"), *_corners("Cr")],
        [[item.component.name, item.severity, *item.criticality] for item in item_criticalities(figures)],
    )
