"""Who may learn which rating, and whose it is. Everything that shows a rating goes through here."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

from django.db.models import Q, QuerySet
from django.utils.crypto import salted_hmac
from django.utils.translation import gettext as _

from teams.models import Confidence, Member, Project, Rating


@dataclass(frozen=True)
class Voice:
    """A revealed rating as others may see it. In an anonymous project `who` is empty."""

    round: int
    who: str
    level: float | None
    confidence: str
    reason: str

    @property
    def confidence_label(self) -> str:
        return str(Confidence(self.confidence).label) if self.confidence else ""


def voices(project: Project, ratings: QuerySet[Rating]) -> dict[tuple[int, str], list[Voice]]:
    """The revealed ones among `ratings`, by (mode id, factor key), in an order that gives no author away."""
    revealed = ratings.filter(round__project=project, round__revealed_at__isnull=False)
    columns = ("mode_id", "factor__key", "round__number", "member__name", "level", "confidence", "reason")
    cells = defaultdict(list)
    for mode_id, key, number, name, level, confidence, reason in revealed.values_list(*columns):
        cells[mode_id, key].append(
            Voice(number, "" if project.anonymous else name, level, confidence, reason)
        )
    return {cell: in_neutral_order(heard) for cell, heard in cells.items()}


def in_neutral_order(heard: Iterable[Voice]) -> list[Voice]:
    return sorted(
        heard, key=lambda voice: (voice.level is None, voice.level, voice.who, voice.confidence, voice.reason)
    )


def own_ratings(member: Member) -> QuerySet[Rating]:
    """The seat's ratings that its present holder may read as their own.

    A facilitator can hand a seat to any browser, their own included. So what was answered before
    the handover stays hidden until it is revealed, and for good in an anonymous project.
    """
    readable = Q(given_at__gte=member.seated_at)
    if not member.project.anonymous:
        readable |= Q(round__revealed_at__isnull=False)
    return member.ratings.filter(readable)


def expert_labels(project: Project, member_ids: Iterable[int]) -> dict[int, str]:
    """What to call each expert where their ratings must be told apart: names, or shuffled numbers."""
    if not project.anonymous:
        return dict(project.members.filter(pk__in=list(member_ids)).values_list("pk", "name"))
    shuffled = sorted(member_ids, key=lambda pk: salted_hmac("alias", str(pk), algorithm="sha256").digest())
    return {pk: _("Expert %(number)d") % {"number": number} for number, pk in enumerate(shuffled, start=1)}
