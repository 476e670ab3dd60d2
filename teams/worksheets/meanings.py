"""What a column can mean."""

MEANINGS: dict[str, str] = {
    "code": "ID",
    "system": "System",
    "item": "Item or process step",
    "function": "Function",
    "requirement": "Requirement",
    "name": "Failure mode",
    "effect": "Effect",
    "cause": "Cause",
    "prevention_control": "Prevention control",
    "detection_control": "Detection control",
    "classification": "Classification",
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
# Broadest first: a blank cell inherits from the row above only while nothing broader has changed.
DESCRIPTIONS = (
    "system",
    "item",
    "function",
    "requirement",
    "name",
    "effect",
    "classification",
    "cause",
    "prevention_control",
    "detection_control",
)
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
