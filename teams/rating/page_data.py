"""What the rating page and the worksheet grid load."""

from typing import Any

from teams.actions.services import project_actions
from teams.fmea.modes import field_label
from teams.models import Member, Rating, Round
from teams.rating.disclosure import disclosed_ratings, own_ratings
from teams.worksheets.records import ROW_FIELDS

SHOWN_TO_RATERS = tuple(name for name, field in ROW_FIELDS.items() if field.for_raters)


def rating_sheet(member: Member, round: Round) -> dict[str, Any]:
    """An open round as one rater may see it. Cells are keyed "mode id:factor key"."""
    project = member.project
    asked = dict(round.items.values_list("mode_id", "factors"))
    modes = project.modes.active().filter(round_items__round=round)
    # A cell answered before a handover of the membership shows as answered, without its value.
    # In an anonymous project even that would tell whoever takes over which rows its holder rated.
    given = member.ratings.none() if project.anonymous else member.ratings.filter(round=round)
    answers: dict[str, dict[str, Any]] = {
        f"{mode}:{key}": {"sealed": True} for mode, key in given.values_list("mode", "factor__key")
    }
    for own in (
        own_ratings(member).filter(round=round).values("mode", "factor__key", "level", "confidence", "reason")
    ):
        answers[f"{own['mode']}:{own['factor__key']}"] = {
            name: own[name] for name in ("level", "confidence", "reason")
        }
    actions: dict[int, list[str]] = {}
    if round.stage == Round.Stage.AFTER:
        for mode_id, text in project_actions(project).values_list("mode", "text"):
            actions.setdefault(mode_id, []).append(text)
    return {
        "round": {"id": round.pk, "name": str(round), "title": round.title, "stage": round.stage},
        "factors": [factor.as_json() for factor in project.factors.all()],
        "labels": {name: field_label(name) for name in SHOWN_TO_RATERS},
        "modes": [
            {name: value for name, value in mode.items() if value}
            | {"factors": asked.get(mode["id"], []), "actions": actions.get(mode["id"], [])}
            for mode in modes.values("id", *SHOWN_TO_RATERS)
        ],
        "answers": answers,
        "earlier": _earlier(member, round),
    }


def late_answers(member: Member) -> list[dict[str, Any]]:
    kept = member.lateanswers.filter(given_at__gte=member.joined_at).order_by("pk")
    columns = ("round__number", "mode__code", "mode__name", "factor__name", "level", "reason")
    names = ("round", "code", "name", "factor", "level", "reason")
    latest = {row[:4]: row for row in kept.values_list(*columns)}
    return [dict(zip(names, row, strict=True)) for row in latest.values()]


def _earlier(member: Member, round: Round) -> dict[str, dict[str, Any]]:
    """For cells rated before: the group's revealed levels and reasons, and the rater's own level."""
    counted = Rating.objects.counted(member.project).filter(mode__round_items__round=round)
    earlier: dict[str, dict[str, Any]] = {
        f"{mode}:{key}": {
            "levels": [rating.level for rating in cell if rating.level is not None],
            "reasons": [{"who": v.expert, "level": v.level, "reason": v.reason} for v in cell if v.reason],
        }
        for (mode, key), cell in disclosed_ratings(member.project, counted).items()
    }
    for mode, key, level in (
        own_ratings(member).filter(counts=True).values_list("mode", "factor__key", "level")
    ):
        if cell := earlier.get(f"{mode}:{key}"):
            cell["own"] = level
    return earlier
