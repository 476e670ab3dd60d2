"""What the links say: each mode's suggested occurrence, and MIL-STD-1629A criticality."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

from django.utils.translation import gettext as _

from analysis.engine.reliability import modes
from analysis.engine.reliability.chance import short
from analysis.engine.reliability.life import Triple
from analysis.reliability.models import Component, ModeLink
from analysis.reliability.services import mission_hours, occurrence_levels, project_links
from teams.models import Project


@dataclass(frozen=True)
class ModeFigures:
    link: ModeLink
    probability: Triple
    occurrence: list[int]
    criticality: Triple | None


@dataclass(frozen=True)
class ItemCriticality:
    component: Component
    severity_class: str
    criticality: Triple

    @property
    def severity(self) -> str:
        return str(ModeLink.Severity(self.severity_class).label)


def mode_figures(links: Iterable[ModeLink], *, hours: float, levels: int | None) -> list[ModeFigures]:
    figures = []
    for link in links:
        life, criticality = link.component.life, None
        probability = modes.failure_probability(life, hours, link.ratio)
        if link.effect_probability is not None and link.severity_class:
            criticality = modes.mode_criticality(
                life, hours, ratio=link.ratio, effect_probability=link.effect_probability
            )
        occurrence = [modes.occurrence_level(each, levels or 10) for each in probability]
        figures.append(ModeFigures(link, probability, occurrence, criticality))
    return figures


def item_criticalities(figures: Iterable[ModeFigures]) -> list[ItemCriticality]:
    """The worst class first, and within it the largest likely criticality."""
    groups = defaultdict(list)
    for each in figures:
        if each.criticality:
            groups[each.link.component, each.link.severity_class].append(each.criticality)
    items = [ItemCriticality(*group, modes.item_criticality(values)) for group, values in groups.items()]
    classes = ModeLink.Severity.values
    return sorted(items, key=lambda item: (classes.index(item.severity_class), -item.criticality[1]))


def ratio_warnings(figures: Iterable[ModeFigures]) -> list[str]:
    """Saving a link cannot take a sum past 1, but restoring an archived failure mode can."""
    totals: dict[Component, float] = defaultdict(float)
    for each in figures:
        totals[each.link.component] += each.link.ratio
    message = _("The mode ratios of “%(name)s” sum to %(total).10g. Lower one, so that they do not pass 1.")
    return [
        message % {"name": component.name, "total": total}
        for component, total in totals.items()
        if modes.exceeds_whole(total)
    ]


def occurrence_evidence(project: Project) -> dict[str, str]:
    """A sentence for each linked mode's occurrence cell. It is only ever shown, never stored as a rating."""
    if not (levels := occurrence_levels(project)):
        return {}
    hours = mission_hours(project)
    figures = mode_figures(project_links(project), hours=hours, levels=levels)
    return {f"{each.link.mode_id}:O": _sentence(each, hours) for each in figures}


def _sentence(figures: ModeFigures, hours: float) -> str:
    low, likely, high = figures.occurrence
    facts = {
        "low": low,
        "likely": likely,
        "high": high,
        "chance": odds(figures.probability[1]),
        "hours": f"{hours:,.10g}",
        "share": f"{100 * figures.link.ratio:.3g}%",
        # Isolated, so that a right-to-left name does not reorder the numbers beside it.
        "name": f"\u2068{figures.link.component.name}\u2069",
    }
    suggestion = (
        _("The failure data suggests level %(likely)d, across its whole range.")
        if low == high
        else _("The failure data suggests level %(likely)d, with a range of %(low)d to %(high)d.")
    )
    basis = _(
        "This mode is %(share)s of the failures of “%(name)s”, and its chance in %(hours)s hours is "
        "%(chance)s. The rating is yours."
    )
    return f"{suggestion % facts} {basis % facts}"


def odds(probability: float) -> str:
    if probability < 1e-12:
        return _("practically nil")
    if probability > 0.5:
        return _("about %(share)s") % {"share": f"{probability:.0%}"}
    return _("about 1 in %(odds)s") % {"odds": short(float(f"{1 / probability:.2g}"), 2)}
