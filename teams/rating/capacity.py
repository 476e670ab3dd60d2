"""The limit on ratings. It is checked when a round opens or grows, so no answer is ever turned away."""

from teams.common.limits import MAX_RATINGS
from teams.common.validation import check_limit
from teams.models import Project, Rating


def check_room_for_open_round(project: Project) -> None:
    """Call it after the change, inside its transaction."""
    if round := project.rounds.filter(revealed_at=None).first():
        factor_count = project.factors.count()
        cells = sum(len(keys) or factor_count for keys in round.items.values_list("factors", flat=True))
        stored = Rating.objects.revealed(project).count()
        check_limit(stored + cells * project.members.raters().count(), MAX_RATINGS, "ratings")
