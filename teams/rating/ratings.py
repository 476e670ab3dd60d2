"""Saving an expert's answers. This is the hot path of a workshop, so it takes no project-wide lock."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any, Literal, NamedTuple

from django.db import transaction
from django.db.models import Q, QuerySet
from django.utils.translation import gettext as _

from teams.common.errors import RefusedError
from teams.common.prepared import Prepared, Slot, columns, instance
from teams.common.validation import clean_text
from teams.fmea.factors import clean_level, find_factor
from teams.fmea.models import SEVERITY
from teams.models import Confidence, Factor, LateAnswer, Member, Rating, RoundItem
from teams.rating.addressing import Addresses, effect_given_as_mode
from teams.rating.rounds import all_rounds, refuse_if_cancelled

Outcome = Literal["saved", "late"]


@dataclass(frozen=True)
class RatingInput:
    """A level of None is an abstention. `sequence` rises with each answer given on one device.

    An effect is named by `effect`, with one of its rows as `mode`, or else by its own id as `mode`.
    """

    mode: int
    factor: str
    level: float | str | None
    confidence: str = ""
    reason: str = ""
    sequence: int = 0
    effect: int | None = None


class _Item(NamedTuple):
    keys: list[str]
    code: str
    is_effect: bool
    revealed_at: datetime | None

    def asks(self, key: str) -> bool:
        return not self.keys or key in self.keys


def _in_round() -> Q:
    return Q(round_id=Slot("round"), mode_id__gte=Slot("first"), mode_id__lte=Slot("last"))


@Prepared
def _lock_member() -> QuerySet[Member, Any]:
    return Member.objects.filter(pk=Slot("member")).select_for_update(no_key=True).values_list("pk")


@Prepared
def _asked() -> QuerySet[RoundItem, Any]:
    items = RoundItem.objects.filter(_in_round(), round__project_id=Slot("project"))
    return items.values_list("mode_id", "factors", "mode__code", "mode__is_effect", "round__revealed_at")


@Prepared
def _factors() -> QuerySet[Factor, Any]:
    return Factor.objects.filter(project_id=Slot("project")).values_list(*columns(Factor))


@Prepared
def _sent() -> QuerySet[Rating, Any]:
    own = Rating.objects.filter(_in_round(), member_id=Slot("member"), device=Slot("device"))
    return own.values_list("mode", "factor", "sequence")


def _own_severities(addresses: Addresses, round_id: int, rows: set[int]) -> dict[int, _Item]:
    """Those of `rows` that may take a severity of their own, since the round asks one of their effects."""
    if not rows:
        return {}
    items = RoundItem.objects.filter(round=round_id, round__project=addresses.project, mode__is_effect=True)
    revealed = dict(items.values_list("mode", "round__revealed_at"))
    return {
        row: _Item([SEVERITY], addresses.code_of(row), False, revealed[effect])
        for row in rows
        for effect in addresses.effects_of(row)
        if effect in revealed
    }


@transaction.atomic
def save_answers(
    *, actor: Member, round_id: int, answers: Sequence[RatingInput], device: str = "", by_row: bool = False
) -> list[Outcome]:
    """Store all the answers or none. Those for a revealed round are kept apart, and reported as late.

    `by_row` refuses an effect's id as `mode`.
    """
    _lock_member(member=actor.pk)
    addresses = Addresses(actor.project)
    ids = [
        addresses.stored(each.mode, each.effect, [each.factor]) if each.effect else each.mode
        for each in answers
    ]
    place = {"round": round_id, "first": min(ids, default=0), "last": max(ids, default=0)}
    asked = {pk: _Item(*item) for pk, *item in _asked(project=actor.project_id, **place)}
    if not asked and (round := all_rounds(actor.project).filter(pk=round_id).first()):
        refuse_if_cancelled(round)
    severities = {each.mode for each in answers if each.factor == SEVERITY and not each.effect}
    unasked = {pk for pk in severities if pk not in asked or not asked[pk].asks(SEVERITY)}
    own = _own_severities(addresses, round_id, unasked) if 0 < round_id < 2**63 else {}
    is_open = all(item.revealed_at is None for item in (*asked.values(), *own.values()))
    factors = {
        factor.key: factor for factor in (instance(Factor, row) for row in _factors(project=actor.project_id))
    }
    stored = {
        (mode, factor): number for mode, factor, number in _sent(member=actor.pk, device=device, **place)
    }

    fresh: dict[tuple[int, int], dict[str, Any]] = {}
    outcomes: list[Outcome] = []
    for pk, answer in zip(ids, answers, strict=True):
        factor = find_factor(factors, answer.factor)
        item = own[pk] if pk in own and factor.key == SEVERITY else asked.get(pk)
        if item and item.is_effect and by_row and not answer.effect:
            raise effect_given_as_mode(pk)
        if not item and answer.effect:
            message = _("This round does not ask for the severity of effect %(effect)s.")
            raise RefusedError(message % {"effect": addresses.net.effects[pk].code}, field="effect")
        if not item or not item.asks(factor.key):
            message = _("This round does not ask for %(factor)s of failure mode %(mode)s.")
            words = {"factor": factor.name, "mode": (item and item.code) or pk}
            raise RefusedError(message % words, field="mode")
        code = item.code
        if answer.confidence and answer.confidence not in Confidence.values:
            message = _("%(mode)s: the confidence must be one of %(choices)s.")
            raise RefusedError(
                message % {"mode": code, "choices": ", ".join(Confidence.values)}, field="confidence"
            )
        cell = (pk, factor.pk)
        if device and answer.sequence and answer.sequence <= stored.get(cell, 0):
            outcomes.append("saved")
            continue
        stored[cell] = answer.sequence
        fresh[cell] = {
            "round_id": round_id,
            "member_id": actor.pk,
            "mode_id": pk,
            "factor_id": factor.pk,
            "level": None if answer.level is None else clean_level(answer.level, factor, place=code),
            "confidence": answer.confidence,
            "reason": clean_text(answer.reason, place=_("The reason"), field="reason"),
            "device": device,
            "sequence": answer.sequence,
        }
        outcomes.append("saved" if is_open else "late")

    if is_open:
        Rating.objects.bulk_create(
            [Rating(**values) for values in fresh.values()],
            batch_size=1000,
            update_conflicts=True,
            unique_fields=["round", "member", "mode", "factor"],
            update_fields=["level", "confidence", "reason", "device", "sequence", "given_at"],
        )
    else:
        for values in fresh.values():
            LateAnswer.objects.get_or_create(**values)
    return outcomes
