"""What a facilitator is told before a reveal."""

from django.utils.translation import ngettext

from teams.models import Member, Round
from teams.rating.replacing import lone_answers


def lone_warning(member: Member, round: Round | None) -> str:
    if not round or not member.is_facilitator:
        return ""
    lone = lone_answers(round)
    over_agreed = ngettext(
        "A single answer would replace an agreed value in %(count)d question.",
        "A single answer would replace an agreed value in %(count)d questions.",
        lone.over_agreed,
    )
    over_ratings = ngettext(
        "A single answer would replace several earlier votes in %(count)d question.",
        "A single answer would replace several earlier votes in %(count)d questions.",
        lone.over_ratings,
    )
    said = ((over_agreed, lone.over_agreed), (over_ratings, lone.over_ratings))
    return " ".join(sentence % {"count": count} for sentence, count in said if count)
