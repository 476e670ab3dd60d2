"""What the rating page and the worksheet grid load."""

from typing import Any

from teams.actions.services import project_actions
from teams.fmea.models import SEVERITY
from teams.fmea.modes import field_label
from teams.fmea.net import Net
from teams.models import Member, Rating, Round
from teams.rating.addressing import Addresses
from teams.rating.disclosure import disclosed_ratings, own_ratings
from teams.rating.questions import questions_of
from teams.worksheets.records import ROW_FIELDS

SHOWN_TO_RATERS = tuple(name for name, field in ROW_FIELDS.items() if field.for_raters)
MOST_MODES_NAMED = 5  # beside an effect


def subjects_of(round: Round) -> list[dict[str, Any]]:
    """The rows and effects that a round asks about, in order, each with its texts and its `factors`.

    An effect also has all the `rows` that it reaches, and the first of its failure `modes`, with how many
    `more` there are. Its `failure` is that of the row before which it stands.
    """
    project, net = round.project, Net(round.project)
    asked = dict(round.items.values_list("mode_id", "factors"))
    rows = {row["id"]: row for row in project.modes.active().values("id", "failure", *SHOWN_TO_RATERS)}
    if round.stage == Round.Stage.AFTER:
        for pk, text in project_actions(project).values_list("mode", "text"):
            rows.get(pk, {}).setdefault("actions", []).append(text)
    reached = net.rows_by_effect()
    subjects = []
    for pk, effect_id in dict.fromkeys((each.mode, each.effect) for each in questions_of(round, net)):
        if not (row := rows.get(pk)):
            continue  # It was added a moment ago.
        if not effect_id:
            subjects.append({"actions": [], **row, "factors": asked.get(pk, [])})
            continue
        effect = net.effects[effect_id]
        modes = {rows[each]["failure"]: rows[each] for each in (pk, *reached[effect_id]) if each in rows}
        named = list(modes.values())[:MOST_MODES_NAMED]
        subjects.append(
            {
                "id": effect_id,
                "code": effect.code,
                "name": effect.name,
                "is_effect": True,
                "viewpoint": effect.get_viewpoint_display(),
                "failure": row["failure"],
                "rows": reached[effect_id],
                "modes": [{name: mode[name] for name in ("item", "function", "name")} for mode in named],
                "more": len(modes) - len(named),
                "factors": [SEVERITY],
                "actions": [],
            }
        )
    return subjects


def rating_sheet(member: Member, round: Round) -> dict[str, Any]:
    """An open round as one rater may see it. Cells are keyed "row's or effect's id:factor key"."""
    project = member.project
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
    return {
        "round": {"id": round.pk, "name": str(round), "title": round.title, "stage": round.stage},
        "factors": [factor.as_json() for factor in project.factors.all()],
        "labels": {name: field_label(name) for name in SHOWN_TO_RATERS},
        "modes": [
            {name: value for name, value in subject.items() if value or isinstance(value, list)}
            for subject in subjects_of(round)
        ],
        "answers": answers,
        "earlier": {} if round.afresh else _earlier(member, round),
    }


def late_answers(member: Member) -> list[dict[str, Any]]:
    kept = member.lateanswers.filter(given_at__gte=member.joined_at).order_by("pk")
    columns = ("mode__code", "mode__name", "mode__item", "mode__cause", "factor__name", "level", "reason")
    names = ("code", "name", "item", "cause", "factor", "level", "reason")
    addresses = Addresses(member.project)
    latest = {
        (number, pk, factor): {"round": number, **addresses.public(pk), **dict(zip(names, rest, strict=True))}
        for number, pk, factor, *rest in kept.values_list("round__number", "mode", "factor", *columns)
    }
    return list(latest.values())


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
