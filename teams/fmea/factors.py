"""A project's factors and their scales."""

import math
import re
from collections.abc import Mapping, Sequence
from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from teams.common.errors import RefusedError
from teams.common.limits import MAX_FACTORS
from teams.common.validation import check_limit, clean_text, clean_weight
from teams.fmea.default_scales import FACTOR_NAMES, default_scale
from teams.models import Action, Factor, Member
from teams.projects.changes import changing
from teams.rating.capacity import check_room_for_open_round
from teams.rating.questions import update_open_round


def clean_level(value: Any, factor: Factor, *, place: str, field: str = "level") -> float:
    """A level from a number, a numeral or one of the scale's terms."""
    text = str(value).strip()
    try:
        level = float(text.replace(",", "."))
    except ValueError:
        terms = [step["term"].casefold() for step in factor.scale]
        level = terms.index(text.casefold()) + 1 if text.casefold() in terms else math.nan
    if not 1 <= level <= factor.levels:
        message = _("%(place)s: “%(value)s” is not on the %(factor)s scale, which runs from 1 to %(levels)d.")
        shown = f"{value:g}" if isinstance(value, float) else text
        raise RefusedError(
            message % {"place": place, "value": shown, "factor": factor.name, "levels": factor.levels},
            field=field,
        )
    return float(level)


LEVEL_COUNTS = range(2, 101)


def add_factor(*, actor: Member, key: str = "", name: str = "", levels: int = 10) -> Factor:
    """Add a factor. Without a key, one is made from the name."""
    project = actor.project
    name = clean_text(name, place=_("The name"), field="name", limit=200) or _(FACTOR_NAMES.get(key, key))
    with changing(actor, inputs=True, worksheet=True) as change:
        existing = list(project.factors.all())
        check_limit(len(existing) + 1, MAX_FACTORS, "factors")
        key = key or _key_for(name, taken={factor.key for factor in existing})
        if any(key == factor.key or name.casefold() == factor.name.casefold() for factor in existing):
            raise RefusedError(
                _("The project already has the factor %(name)s.") % {"name": name}, field="name"
            )
        _check_level_count(levels)
        standard = list(FACTOR_NAMES)
        last = max((factor.position for factor in existing), default=0)
        change.record(gettext_noop("Added a factor"), key, after=name)
        factor = project.factors.create(
            key=key,
            name=name,
            position=standard.index(key) if key in standard else max(last + 1, len(standard)),
            scale=default_scale(kind=project.kind, key=key, levels=levels),
            weight=sum(factor.weight for factor in existing) / len(existing) if existing else 1,
        )
        update_open_round(project)
        check_room_for_open_round(project)
        return factor


def update_factor(*, actor: Member, factor: Factor, name: str, scale: Sequence[Mapping[str, str]]) -> None:
    _check_level_count(len(scale))
    steps = [
        {
            part: clean_text(step.get(part, ""), place=_("Level %(level)d") % {"level": level})
            for part in ("term", "criterion")
        }
        for level, step in enumerate(scale, start=1)
    ]
    if blank := [level for level, step in enumerate(steps, start=1) if not step["term"]]:
        raise RefusedError(_("Level %(level)d needs a term.") % {"level": blank[0]})
    with changing(actor, worksheet=True) as change:
        factor.refresh_from_db()
        if len(steps) != factor.levels:
            _refuse_if_rated(actor, factor, _("%(name)s has ratings, so its number of levels cannot change."))
            change.record(gettext_noop("Changed a scale"), factor.key, before=factor.levels, after=len(steps))
            change.inputs = True
        else:
            for old, new in zip(factor.scale, steps, strict=True):
                if old != new:
                    before, after = (f"{step['term']}: {step['criterion']}" for step in (old, new))
                    change.record(gettext_noop("Changed a scale"), factor.key, before=before, after=after)
        factor.scale = steps
        factor.save(update_fields=["scale"])
        name = clean_text(name, place=_("The name"), field="name", limit=200)
        if actor.project.factors.exclude(pk=factor.pk).filter(name__iexact=name).exists():
            raise RefusedError(
                _("The project already has the factor %(name)s.") % {"name": name}, field="name"
            )
        change.inputs |= bool(change.update(gettext_noop("Renamed a factor"), factor, {"name": name}))


def remove_factor(*, actor: Member, factor: Factor) -> None:
    with changing(actor, inputs=True, worksheet=True) as change:
        _refuse_if_rated(actor, factor, _("%(name)s has ratings, so it cannot be removed."))
        if actor.project.factors.count() == 1:
            raise RefusedError(_("A project needs at least one factor."))
        change.record(gettext_noop("Removed a factor"), factor.key, before=factor.name)
        factor.delete()


def set_factor_weights(*, actor: Member, weights: Mapping[str, float]) -> None:
    with changing(actor, inputs=True) as change:
        factors = list(actor.project.factors.all())
        for factor in factors:
            weight = clean_weight(weights.get(factor.key, factor.weight), of=factor.name)
            change.update(gettext_noop("Changed a weight"), factor, {"weight": weight}, note=factor.name)
        if not any(factor.weight for factor in factors):
            raise RefusedError(_("At least one factor needs a weight above zero."))


def _check_level_count(levels: int) -> None:
    if levels not in LEVEL_COUNTS:
        raise RefusedError(_("A scale has from 2 to 100 levels, not %(levels)d.") % {"levels": levels})


def _refuse_if_rated(actor: Member, factor: Factor, message: str) -> None:
    if actor.project.rounds.filter(revealed_at=None).exists():
        raise RefusedError(_("A round is open on this scale. Reveal it first."))
    after_action = Action.objects.filter(mode__project=actor.project, after__has_key=factor.key)
    if factor.ratings.exists() or factor.agreed_values.exists() or after_action.exists():
        raise RefusedError(message % {"name": factor.name})


def _key_for(name: str, *, taken: set[str]) -> str:
    for key, standard in FACTOR_NAMES.items():
        if name.casefold() in (standard.casefold(), _(standard).casefold()):
            return key
    stem = re.sub(r"\W", "", name.title())[:12] or "F"
    candidates = (stem, *(f"{stem}{number}" for number in range(2, MAX_FACTORS + 3)))
    return next(key for key in candidates if key not in taken and key not in FACTOR_NAMES)


def find_factor(factors: dict[str, Factor], key: str) -> Factor:
    if key not in factors:
        message = _("This project has no factor “%(key)s”. It has %(keys)s.")
        raise RefusedError(message % {"key": key, "keys": ", ".join(factors)}, field="factor")
    return factors[key]
