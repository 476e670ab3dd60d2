"""What a column can mean."""

from teams.worksheets.records import ROW_FIELDS
from teams.worksheets.text import gettext as _
from teams.worksheets.text import gettext_noop

# In English. Whoever shows one translates it.
MEANINGS: dict[str, str] = {
    **{name: field.meaning or field.label for name, field in ROW_FIELDS.items()},
    "expert": gettext_noop("Expert"),
    "severity": gettext_noop("Severity rating"),
    "occurrence": gettext_noop("Occurrence rating"),
    "detection": gettext_noop("Detection rating"),
    "factor": gettext_noop("Rating on another factor"),
    "confidence": gettext_noop("Confidence in a rating"),
    "reason": gettext_noop("Reason for a rating"),
    "prevention_action": gettext_noop("Recommended or prevention action"),
    "detection_action": gettext_noop("Detection action"),
    "owner": gettext_noop("Action owner"),
    "due": gettext_noop("Action due date"),
    "owner_due": gettext_noop("Action owner and due date"),
    "status": gettext_noop("Action status"),
    "evidence": gettext_noop("Action taken"),
    "completed_on": gettext_noop("Action completion date"),
    "evidence_completed": gettext_noop("Action taken and its date"),
    "severity_after": gettext_noop("Severity after action"),
    "occurrence_after": gettext_noop("Occurrence after action"),
    "detection_after": gettext_noop("Detection after action"),
    "factor_after": gettext_noop("Another factor after action"),
    "computed": gettext_noop("Computed (worked out afresh)"),
    "extra": gettext_noop("Other text (kept as it is)"),
    "ignore": gettext_noop("Leave out"),
}

STANDARD_FACTORS = {
    "S": gettext_noop("Severity"),
    "O": gettext_noop("Occurrence"),
    "D": gettext_noop("Detection"),
}
RATING_MEANINGS = {"severity": "S", "occurrence": "O", "detection": "D", "factor": ""}
AFTER_MEANINGS = {f"{meaning}_after": key for meaning, key in RATING_MEANINGS.items()}
ACTION_MEANINGS = (
    "prevention_action",
    "detection_action",
    "owner",
    "due",
    "owner_due",
    "status",
    "evidence",
    "completed_on",
    "evidence_completed",
)


def factor_label(name: str) -> str:
    """A factor's name for a message. One that the user gave stays as it is."""
    return _(name) if name in STANDARD_FACTORS.values() else name
