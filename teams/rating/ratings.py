"""Saving an expert's answers. This is the hot path of a workshop, so it takes no project-wide lock."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

from django.db import transaction
from django.db.models import Q, QuerySet
from django.utils.translation import gettext as _

from teams.common.errors import RefusedError
from teams.common.prepared import Prepared, Slot, columns, instance
from teams.common.validation import clean_text
from teams.fmea.factors import clean_level, find_factor
from teams.models import Confidence, Factor, LateAnswer, Member, Rating, RoundItem

Outcome = Literal["saved", "late"]


@dataclass(frozen=True)
class RatingInput:
    """A level of None is an abstention. `sequence` rises with each answer given on one device."""

    mode: int
    factor: str
    level: float | str | None
    confidence: str = ""
    reason: str = ""
    sequence: int = 0


def _in_round() -> Q:
    return Q(round_id=Slot("round"), mode_id__gte=Slot("first"), mode_id__lte=Slot("last"))


@Prepared
def _lock_member() -> QuerySet[Member, Any]:
    return Member.objects.filter(pk=Slot("member")).select_for_update(no_key=True).values_list("pk")


@Prepared
def _asked() -> QuerySet[RoundItem, Any]:
    items = RoundItem.objects.filter(_in_round(), round__project_id=Slot("project"))
    return items.values_list("mode_id", "factors", "mode__code", "round__revealed_at")


@Prepared
def _factors() -> QuerySet[Factor, Any]:
    return Factor.objects.filter(project_id=Slot("project")).values_list(*columns(Factor))


@Prepared
def _sent() -> QuerySet[Rating, Any]:
    own = Rating.objects.filter(_in_round(), member_id=Slot("member"), device=Slot("device"))
    return own.values_list("mode", "factor", "sequence")


@transaction.atomic
def save_answers(
    *, actor: Member, round_id: int, answers: Sequence[RatingInput], device: str = ""
) -> list[Outcome]:
    """Store all the answers or none. Those for a revealed round are kept apart, and reported as late."""
    _lock_member(member=actor.pk)
    mode_ids = [answer.mode for answer in answers]
    place = {"round": round_id, "first": min(mode_ids, default=0), "last": max(mode_ids, default=0)}
    rows = _asked(project=actor.project_id, **place)
    asked = {mode_id: (keys, code) for mode_id, keys, code, _revealed in rows}
    is_open = all(revealed_at is None for *_item, revealed_at in rows)
    factors = {
        factor.key: factor for factor in (instance(Factor, row) for row in _factors(project=actor.project_id))
    }
    stored = {
        (mode, factor): number for mode, factor, number in _sent(member=actor.pk, device=device, **place)
    }

    fresh: dict[tuple[int, int], dict[str, Any]] = {}
    outcomes: list[Outcome] = []
    for answer in answers:
        factor = find_factor(factors, answer.factor)
        keys, code = asked.get(answer.mode, (None, ""))
        if keys is None or (keys and factor.key not in keys):
            message = _("This round does not ask for %(factor)s of failure mode %(mode)s.")
            raise RefusedError(message % {"factor": factor.name, "mode": code or answer.mode}, field="mode")
        if answer.confidence and answer.confidence not in Confidence.values:
            message = _("%(mode)s: the confidence must be one of %(choices)s.")
            raise RefusedError(
                message % {"mode": code, "choices": ", ".join(Confidence.values)}, field="confidence"
            )
        cell = (answer.mode, factor.pk)
        if device and answer.sequence and answer.sequence <= stored.get(cell, 0):
            outcomes.append("saved")
            continue
        stored[cell] = answer.sequence
        fresh[cell] = {
            "round_id": round_id,
            "member_id": actor.pk,
            "mode_id": answer.mode,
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
