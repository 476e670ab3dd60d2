"""What a column can mean."""

from teams.worksheets.records import ROW_FIELDS

MEANINGS: dict[str, str] = {
    **{name: field.meaning or field.label for name, field in ROW_FIELDS.items()},
    "expert": "Expert",
    "severity": "Severity rating",
    "occurrence": "Occurrence rating",
    "detection": "Detection rating",
    "factor": "Rating on another factor",
    "confidence": "Confidence in a rating",
    "reason": "Reason for a rating",
    "prevention_action": "Recommended or prevention action",
    "detection_action": "Detection action",
    "owner": "Action owner",
    "due": "Action due date",
    "owner_due": "Action owner and due date",
    "status": "Action status",
    "evidence": "Action taken",
    "completed_on": "Action completion date",
    "evidence_completed": "Action taken and its date",
    "severity_after": "Severity after action",
    "occurrence_after": "Occurrence after action",
    "detection_after": "Detection after action",
    "factor_after": "Another factor after action",
    "computed": "Computed (worked out afresh)",
    "extra": "Other text (kept as it is)",
    "ignore": "Leave out",
}

STANDARD_FACTORS = {"S": "Severity", "O": "Occurrence", "D": "Detection"}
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
