"""Our own words in runs and revisions. They are stored in English, and translated when they are shown.

Each is recognised by its English, so rewording one needs an upgrade of the format that holds it.
"""

from django.utils.translation import gettext as _

from analysis.engine.text import gettext_noop

NO_EXPERT_WEIGHT = gettext_noop("Every expert's typed weight is zero.")
NO_FACTOR_WEIGHT = gettext_noop("Every factor's typed weight is zero.")
NO_POINTS = gettext_noop("The points table has no line for %(names)s.")
NO_IMPORTANCE = gettext_noop("Nobody has rated the importance of %(names)s yet.")
TOO_FEW_PAIRS = gettext_noop("Not enough pairs have been compared yet.")
EQUAL_WEIGHTS = gettext_noop("Equal weights stand in.")  # follows each of the above in a snapshot
WEIGHTS_LEFT_OUT = gettext_noop(
    "These results used the experts' weights, which anonymity kept out of the project file."
)
ROUND_IS_OPEN = gettext_noop("%(round)s is open. Its ratings are not in this copy.")
UNDISPUTED = gettext_noop("Undisputed")

START_DATE, KEY_DATE = gettext_noop("Start date"), gettext_noop("Key date")
SCOPE, SOURCE = gettext_noop("Scope"), gettext_noop("Source")
ISSUED_BY, REVISION_NOTE = gettext_noop("Issued by"), gettext_noop("Revision note")


def filled_in(text: str, sentence: str, name: str) -> str | None:
    """What the text has for the sentence's one placeholder, or None if it is another sentence."""
    start, end = sentence.split(f"%({name})s")
    is_same = text.startswith(start) and text.endswith(end)
    return text.removeprefix(start).removesuffix(end) if is_same else None


def translated_note(note: str) -> str:
    if (problem := note.removesuffix(f" {EQUAL_WEIGHTS}")) != note:
        return f"{translated_note(problem)} {_(EQUAL_WEIGHTS)}"
    for sentence, name in ((NO_POINTS, "names"), (NO_IMPORTANCE, "names"), (ROUND_IS_OPEN, "round")):
        if (value := filled_in(note, sentence, name)) is not None:
            return _(sentence) % {name: value}
    return _(note)


def translated_label(label: str) -> str:
    """Of a line of the title block. A label that a user wrote stays as it is."""
    return _(label) if label in (START_DATE, KEY_DATE, SCOPE, SOURCE, ISSUED_BY, REVISION_NOTE) else label


# The heads that `part_columns` makes of a factor's key and a part.
_PART_HEADS = {
    "lower": gettext_noop("%(factor)s lower"),
    "middle": gettext_noop("%(factor)s middle"),
    "upper": gettext_noop("%(factor)s upper"),
}


def translated_head(head: str) -> str:
    """Of a column in a table of working."""
    factor, _space, part = head.partition(" ")
    return _(_PART_HEADS[part]) % {"factor": factor} if part in _PART_HEADS else _(head)
