"""Linking failure modes to components."""

from django.db.models import Sum
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from analysis.engine.reliability.modes import check_effect_probability, check_ratio, exceeds_whole
from analysis.reliability.models import ModeLink
from analysis.reliability.services import project_components, project_links, refusing
from teams.common.errors import RefusedError
from teams.models import FailureMode, Member
from teams.projects.changes import changing


def link_mode(
    *,
    actor: Member,
    mode: FailureMode,
    component: int,
    ratio: float,
    effect_probability: float | None = None,
    severity_class: str = "",
) -> ModeLink:
    """Make or replace a mode's one link. `component` is a key."""
    with refusing("ratio"):
        check_ratio(ratio)
    if effect_probability is not None:
        with refusing("effect_probability"):
            check_effect_probability(effect_probability)
    if (effect_probability is None) != (not severity_class):
        raise RefusedError(
            _("Criticality needs both an effect probability and a severity class. Give both, or neither."),
            field="effect_probability" if severity_class else "severity_class",
        )
    with changing(actor, worksheet=True) as change:
        target = project_components(actor.project).filter(key=component).first()
        if not target:
            raise RefusedError(
                _("This project has no component %(key)s.") % {"key": component}, field="component"
            )
        links = project_links(actor.project)
        others = links.filter(component=target).exclude(mode=mode).aggregate(total=Sum("ratio"))["total"] or 0
        if exceeds_whole(others + ratio):
            message = _(
                "The mode ratios of “%(name)s” would sum to %(total).10g, and shares of its failures cannot "
                "pass 1. Its other modes leave %(left).6g."
            )
            facts = {"name": target.name, "total": others + ratio, "left": max(0, round(1 - others, 9))}
            raise RefusedError(message % facts, field="ratio")
        before = _in_words(links.filter(mode=mode).first())
        values = {"ratio": ratio, "effect_probability": effect_probability, "severity_class": severity_class}
        link, _created = ModeLink.objects.update_or_create(
            mode=mode, defaults={"component": target, "archived_at": None, **values}
        )
        if (after := _in_words(link)) != before:
            change.record(gettext_noop("Linked to a component"), mode=mode, before=before, after=after)
        return link


def unlink_mode(*, actor: Member, link: ModeLink) -> None:
    with changing(actor, worksheet=True) as change:
        link.archived_at = timezone.now()
        link.save(update_fields=["archived_at"])
        change.record(gettext_noop("Unlinked from a component"), mode=link.mode_id, before=_in_words(link))


def _in_words(link: ModeLink | None) -> str:
    if not link:
        return ""
    effect = f", β {link.effect_probability:.10g}, {link.severity_class}" if link.severity_class else ""
    return f"{link.component.name}, α {link.ratio:.10g}{effect}"
