"""Who may learn which rating, and whose it is. Everything that shows a rating goes through here."""

from collections import defaultdict

from django.db.models import Q, QuerySet

from teams.models import Member, Project, Rating
from teams.worksheets.records import RatingRow, in_neutral_order


def disclosed_ratings(project: Project, ratings: QuerySet[Rating]) -> dict[tuple[int, str], list[RatingRow]]:
    """The revealed ones among `ratings`, by (mode id, factor key), in an order that gives no author away."""
    revealed = ratings.filter(round__project=project, round__revealed_at__isnull=False)
    columns = ("mode_id", "factor__key", "round__number", "member__name", "level", "confidence", "reason")
    cells = defaultdict(list)
    for mode_id, key, number, name, level, confidence, reason in revealed.values_list(*columns):
        cells[mode_id, key].append(
            RatingRow("" if project.anonymous else name, key, level, confidence, reason, number)
        )
    return {cell: in_neutral_order(cell_ratings) for cell, cell_ratings in cells.items()}


def own_ratings(member: Member) -> QuerySet[Rating]:
    """The member's ratings that its present user may read as their own.

    A facilitator can hand a membership to any browser, their own included. So what was answered before
    the handover stays hidden until it is revealed, and for good in an anonymous project.
    """
    readable = Q(given_at__gte=member.joined_at)
    if not member.project.anonymous:
        readable |= Q(round__revealed_at__isnull=False)
    return member.ratings.filter(readable)


def anonymity_is_binding(project: Project) -> bool:
    """Whether anyone may have relied on it: someone has joined the founder, or a rating is stored."""
    return (
        project.members.exclude(user=None).count() > 1
        # A member can lose its account again.
        or project.events.filter(verb__in=("Joined", "Used a personal link")).exists()
        or Rating.objects.filter(round__project=project).exists()
    )
