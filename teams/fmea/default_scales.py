"""The scales that a new project starts with. Each project edits its own copy."""

from django.utils.translation import gettext
from django.utils.translation import gettext_noop as _

FACTOR_NAMES = {"S": _("Severity"), "O": _("Occurrence"), "D": _("Detection")}

# fmt: off
TERMS = {
    "S": [_("None"), _("Barely noticed"), _("Slight"), _("Minor"), _("Moderate"),
          _("Significant"), _("Major"), _("Severe"), _("Critical"), _("Hazardous")],
    "O": [_("Ruled out"), _("Remote"), _("Rare"), _("Infrequent"), _("Occasional"),
          _("Recurring"), _("Frequent"), _("Very frequent"), _("Persistent"), _("Almost certain")],
    "D": [_("Always caught"), _("Almost always caught"), _("Very likely caught"), _("Likely caught"),
          _("Often caught"), _("Even chance"), _("Often missed"), _("Likely missed"),
          _("Almost always missed"), _("Cannot be caught")],
}
GENERAL_TERMS = [_("Extremely low"), _("Very low"), _("Low"), _("Medium low"), _("Medium"),
                 _("Medium high"), _("High"), _("Very high"), _("Extremely high"), _("Absolutely high")]
# fmt: on

# About one failure in this many, for occurrence levels 1 to 10.
ODDS = (1_500_000, 150_000, 15_000, 2_000, 400, 80, 20, 8, 3, 2)
OCCURRENCE = {
    "design": _("About 1 in %(odds)s units fails this way in its life."),
    "process": _("About 1 in %(odds)s parts or cycles goes wrong this way."),
    "equipment": _("About a 1 in %(odds)s chance within the period studied."),
}

SEVERITY = {
    "design": [
        _("The user could not tell that anything had happened."),
        _("Only a very attentive user would notice a flaw in look, sound or feel."),
        _("Some users notice a flaw, and few mind."),
        _("Most users notice a flaw and are irritated by it."),
        _("A convenience feature works poorly."),
        _("A convenience feature stops working."),
        _("The product does its main job poorly."),
        _("The product stops doing its main job."),
        _("A law or regulation is broken, or people are endangered after a warning."),
        _("People can be injured or killed with no warning."),
    ],
    "process": [
        _("Neither the line nor the customer is affected."),
        _("The operator is slightly inconvenienced."),
        _("A few parts are touched up at the station."),
        _("A whole batch is touched up at the station."),
        _("A few parts leave the line for rework."),
        _("A whole batch leaves the line for rework."),
        _("Some parts are scrapped, or the line slows down."),
        _("A whole batch is scrapped, or shipments stop."),
        _("A law or regulation is broken, or workers are endangered after a warning."),
        _("Workers or users can be injured or killed with no warning."),
    ],
    "equipment": [
        _("Operation goes on unchanged."),
        _("A small adjustment is needed, with no stop."),
        _("It is put right at the next planned service."),
        _("A stop of minutes, with no loss of output."),
        _("A stop of up to an hour, or a standby unit takes over."),
        _("A stop of several hours, with some output lost."),
        _("A stop of up to a day, or damage to nearby parts."),
        _("A stop of days, or major damage to the plant."),
        _("A harmful release or a danger to people, after a warning."),
        _("People can be injured or killed with no warning."),
    ],
}

DETECTION = {
    "design": [
        _("The design makes the cause impossible to overlook."),
        _("A validated analysis finds it long before the design is frozen."),
        _("A proven wear test finds it before the design is frozen."),
        _("A proven test to failure finds it before the design is frozen."),
        _("A proven pass-or-fail test finds it before the design is frozen."),
        _("A proven test finds it, but only after the design is frozen."),
        _("Only a new, unproven test looks for it."),
        _("Only general tests, not aimed at it, might show it."),
        _("Only a review or a rough estimate could suggest it."),
        _("No test or analysis looks for it."),
    ],
    "process": [
        _("The tooling makes it impossible to go on with the error."),
        _("A machine finds the cause and stops before a bad part is made."),
        _("A machine finds the bad part at the station and locks it out."),
        _("A machine finds the bad part further down the line."),
        _("The operator measures every part at the station."),
        _("The operator gauges parts further down the line."),
        _("Someone looks at each part at the station."),
        _("Someone looks at the parts at the end of the line."),
        _("Only a random audit could find it."),
        _("Nothing checks for it."),
    ],
    "equipment": [
        _("Monitoring finds it early and makes the equipment safe by itself."),
        _("Continuous monitoring raises an alarm in good time."),
        _("Continuous readings show it to an operator who is watching."),
        _("Frequent condition checks with instruments find it."),
        _("The daily round finds it."),
        _("Planned inspections find it about half the time."),
        _("Only an experienced eye or ear would notice it."),
        _("It shows only when the equipment is stripped down."),
        _("It is found only by chance."),
        _("Nothing shows until it fails."),
    ],
}


def default_scale(*, kind: str, key: str, levels: int) -> list[dict[str, str]]:
    """A scale of any length, picking evenly from the ten levels."""
    if key == "O":
        criteria = [gettext(OCCURRENCE[kind]) % {"odds": f"{odds:,}"} for odds in ODDS]
    elif key in ("S", "D"):
        criteria = [gettext(text) for text in (SEVERITY if key == "S" else DETECTION)[kind]]
    else:
        criteria = [""] * 10
    terms = TERMS.get(key, GENERAL_TERMS)
    picks = [int(9 * step / (levels - 1) + 0.5) for step in range(levels)]
    return [{"term": gettext(terms[pick]), "criterion": criteria[pick]} for pick in picks]
