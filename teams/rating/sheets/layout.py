"""What the writer and the reader of a rating sheet agree on.

A hidden first row says what each column holds, and a hidden first column which row or effect each line is,
so neither headers nor sorting matter. The corner names the format and the round, and the cell under it the
language of the drop-down lists, which need not be the uploader's.
"""

from django.utils.translation import gettext as _

from teams.common.errors import ConflictError
from teams.models import Factor, Round
from teams.rating.rounds import refuse_if_cancelled

FORMAT = "fmeaweb rating sheet"
FORMAT_VERSION = 1
HEADER_ROW = 4  # from 0
NOT_ASKED = "–"
PARTS = ("level", "confidence", "reason")


def round_marker(round: Round) -> str:
    """The time tells the round from one with the same id on another installation."""
    return f"{FORMAT}/{FORMAT_VERSION}/{round.pk}-{int(round.opened_at.timestamp())}"


def column_marker(part: str, factor: Factor) -> str:
    return f"{part}:{factor.key}"


def level_choices(factor: Factor) -> list[str]:
    return [f"{level} - {step['term']}" for level, step in enumerate(factor.scale, start=1)]


def refuse_if_revealed(round: Round) -> None:
    refuse_if_cancelled(round)
    if not round.is_open:
        raise ConflictError(_("%(round)s has been revealed, so it takes no more ratings.") % {"round": round})
