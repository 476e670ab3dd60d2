"""What changed between two issues of one FMEA: its wording and actions as well as its ranks."""

from dataclasses import dataclass
from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from analysis.exports import words
from analysis.exports.document import Document
from analysis.exports.severities import row_severities
from analysis.results.comparison import Side, changed_settings, compare
from analysis.results.stored_text import ISSUED_BY, REVISION_NOTE, translated_label
from analysis.revisions.structure_changes import Edit, changed_links
from teams.fmea.models import SEVERITY
from teams.fmea.net import CHAIN_FIELDS
from teams.worksheets.meanings import MEANINGS
from teams.worksheets.records import DESCRIPTIONS, ActionRow, ModeRow

# Our own words, untranslated so that the same differences are found in every language:
# the English, and then a (name, value) for each of its placeholders.
Phrase = tuple[Any, ...]
Texts = dict[Phrase | str, Phrase | ActionRow | str]
_LEVEL = gettext_noop("Level of %(factor)s")


@dataclass(frozen=True)
class ModeChange:
    """A side is None where the mode is not ranked."""

    mode: ModeRow
    kind: str  # "added", "removed", "changed", or "moved" if only its rank differs
    before: Side | None
    after: Side | None
    edits: list[Edit]

    @property
    def rise(self) -> int:
        return self.before.rank - self.after.rank if self.before and self.after else 0


def changed_modes(before: Document, after: Document) -> list[ModeChange]:
    """Only those that differ, in the later order. Those that merely moved come last."""
    old, new = ({mode.id: mode for mode in document.modes} for document in (before, after))
    ranks = {each.mode.id: (each.before, each.after) for each in compare(before.ranking, after.ranking)}
    old_texts, new_texts = _texts(before), _texts(after)
    old_shared, new_shared = _shared(before), _shared(after)
    changes = []
    for pk in dict.fromkeys([*ranks, *new, *old]):
        was, now = ranks.get(pk, (None, None))
        edits = []
        if pk in old and pk in new:
            for subject, _source in old_shared[pk] & new_shared[pk]:
                old_texts[pk][subject] = new_texts[pk][subject] = ""
            edits = _edits(old_texts[pk], new_texts[pk]) + changed_links(before, after, pk)
        differs = edits or (was and was.team) != (now and now.team)
        kind = "added" if pk not in old else "removed" if pk not in new else "changed" if differs else "moved"
        if kind != "moved" or was != now:
            changes.append(ModeChange(new.get(pk) or old[pk], kind, was, now, edits))
    return sorted(changes, key=lambda change: change.kind == "moved")


def changed_frame(before: Document, after: Document) -> list[Edit]:
    """The header, the team, the scales and the settings that differ."""
    settings = [Edit(*setting) for setting in changed_settings(before.ranking, after.ranking)]
    return _edits(_frame(before), _frame(after)) + settings


def _shared(document: Document) -> dict[int, set[tuple[Phrase, int]]]:
    """What each row takes from the structure, and from which failure mode. That is told elsewhere."""
    rows = document.structure.get("rows", {})
    shared: dict[int, set[tuple[Phrase, int]]] = {}
    for mode, severity in zip(document.modes, row_severities(document), strict=True):
        subjects: list[Phrase] = [(MEANINGS[name],) for name in CHAIN_FIELDS]
        subjects += [(_LEVEL, ("factor", SEVERITY))] * (not severity.is_own)
        failures = rows[mode.id].links["failure"] if mode.id in rows else []
        shared[mode.id] = {(subject, failure) for subject in subjects for failure in failures}
    return shared


def _edits(old: Texts, new: Texts) -> list[Edit]:
    return [
        Edit(translated_label(key) if isinstance(key, str) else _shown(key), _shown(was), _shown(now))
        for key in old | new
        if (was := old.get(key, "")) != (now := new.get(key, ""))
    ]


def _shown(text: Phrase | ActionRow | str) -> str:
    if isinstance(text, tuple):
        return _(text[0]) % dict(text[1:]) if text[1:] else _(text[0])
    return text if isinstance(text, str) else _in_words(text)


def _texts(document: Document) -> dict[int, Texts]:
    labels = {name: MEANINGS[name] for name in ("code", *DESCRIPTIONS)}
    labels["no_action_reason"] = gettext_noop("Reason for no action")
    texts: dict[int, Texts] = {}
    for place, mode in enumerate(document.modes):
        own: Texts = {(label,): getattr(mode, name) for name, label in labels.items()}
        for key, level in document.ranking.team_values(place).items():
            own[_LEVEL, ("factor", key)] = words.plain(level)
        for header, text in mode.extra.items():
            own[gettext_noop("Column “%(header)s”"), ("header", header)] = text
        for number, action in enumerate(mode.actions, 1):
            own[gettext_noop("Action %(number)d"), ("number", number)] = action
        texts[mode.id] = own
    return texts


def _in_words(action: ActionRow) -> str:
    parts = [
        _(words.ACTION_KINDS[action.kind]),
        action.text,
        action.owner,
        _("due %s") % action.due.isoformat() if action.due else "",
        _(words.STATUSES[action.status]),
        action.completed_on.isoformat() if action.completed_on else "",
        action.evidence,
        words.levels_text(action.after),
    ]
    return " · ".join(filter(None, parts))


def _frame(document: Document) -> Texts:
    own: Texts = {
        (gettext_noop("Name"),): document.name,
        (gettext_noop("FMEA number"),): document.number,
        (gettext_noop("Kind"),): (words.KINDS.get(document.kind, document.kind),),
        (gettext_noop("Members"),): ", ".join(person.name for person in document.team),
    }
    for key, name in document.factor_names.items():
        own[gettext_noop("Name of %(factor)s"), ("factor", key)] = name
    for key, scale in document.scales.items():
        for level, step in enumerate(scale, 1):
            subject = gettext_noop("%(factor)s, level %(level)d"), ("factor", key), ("level", level)
            own[subject] = f"{step['term']}: {step['criterion']}"
    further: Texts = {
        label: text
        for label, text in document.facts
        if label not in (ISSUED_BY, REVISION_NOTE) and (label,) not in own
    }
    return further | own
