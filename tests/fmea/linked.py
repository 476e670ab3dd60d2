"""Builds linked worksheets, and reads a row's severity back without the code that resolves it."""

from teams.fmea.modes import add_modes
from teams.fmea.structure import add_part
from teams.models import AgreedValue, Effect, Failure, Rating
from teams.rating.agreed_values import AgreedValueInput, agree


def add_effect(actor, text, severity=None):
    effect = add_part(actor=actor, model=Effect, name=text)
    if severity:
        agree(actor=actor, agreed_values=[AgreedValueInput(effect.pk, "S", severity)])
    return effect


def add_failure(actor, name, effects=(), causes=("Cause",), **place):
    """The failure mode, and a row for each cause."""
    failure = add_part(actor=actor, model=Failure, name=name, effects=list(effects), **place)
    return failure, add_modes(
        actor=actor, rows=[{"cause": cause, "failure_id": failure.pk} for cause in causes]
    )


def add_rated_rows(actor, rows):
    """Flat rows from (mode, effect, cause, severity)."""
    texts = [
        {"item": "Press", "name": name, "effect": effect, "cause": cause} for name, effect, cause, _ in rows
    ]
    modes = add_modes(actor=actor, rows=texts, link=False)
    levels = [AgreedValueInput(m.pk, "S", row[3]) for m, row in zip(modes, rows, strict=True) if row[3]]
    agree(actor=actor, agreed_values=levels)
    return modes


def own_cell(pk):
    """An agreed level, or the counted (member, level) pairs."""
    agreed = AgreedValue.objects.filter(mode=pk, factor__key="S").first()
    ratings = Rating.objects.filter(mode=pk, factor__key="S", counts=True).exclude(level=None)
    return agreed.level if agreed else sorted(ratings.values_list("member", "level"))


def cell_of(row):
    """What counts as a row's severity, with equal weights and the rounded mean, and no net."""

    def team(cell):
        return cell if isinstance(cell, float) else int(sum(level for _, level in cell) / len(cell) + 0.5)

    row.refresh_from_db()
    effects = sorted(row.failure.effect_links.values_list("effect", flat=True)) if row.failure else []
    return own_cell(row.pk) or max(filter(None, map(own_cell, effects)), key=team, default=[])
