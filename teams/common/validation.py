"""Checks that several services share."""

from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from teams.common.errors import RefusedError
from teams.common.limits import MAX_TEXT

_TOO_MANY = {
    "failure modes": gettext_noop(
        "A project holds at most %(limit)s failure modes, and this would make %(count)s."
    ),
    "experts": gettext_noop("A project holds at most %(limit)s experts, and this would make %(count)s."),
    "factors": gettext_noop("A project holds at most %(limit)s factors, and this would make %(count)s."),
    "ratings": gettext_noop("A project holds at most %(limit)s ratings, and this would make %(count)s."),
    "components": gettext_noop(
        "A project holds at most %(limit)s components, and this would make %(count)s."
    ),
    "systems": gettext_noop("A project holds at most %(limit)s systems, and this would make %(count)s."),
}


def clean_text(text: str, *, place: str, field: str = "", limit: int = MAX_TEXT) -> str:
    if len(text) > limit:
        message = _("%(place)s has %(length)s characters, and the limit is %(limit)s.")
        raise RefusedError(
            message % {"place": place, "length": f"{len(text):,}", "limit": f"{limit:,}"}, field=field
        )
    if "\x00" in text or text.encode(errors="replace").decode() != text:
        raise RefusedError(
            _("%(place)s holds a character that cannot be stored.") % {"place": place}, field=field
        )
    return text.replace("\r\n", "\n").strip()


def clean_weight(weight: float, *, of: str) -> float:
    if not 0 <= weight <= 1e9:
        message = _("The weight of %(name)s is %(weight)g. Give a number from 0 to a billion.")
        raise RefusedError(message % {"name": of, "weight": weight}, field="weight")
    return weight


def check_limit(count: int, limit: int, what: str) -> None:
    """`what` is a key of `_TOO_MANY`, and so not translated."""
    if count > limit:
        raise RefusedError(_(_TOO_MANY[what]) % {"limit": f"{limit:,}", "count": f"{count:,}"})
