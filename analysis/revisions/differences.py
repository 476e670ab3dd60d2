"""What changed between two issues of one FMEA: its wording and actions as well as its ranks."""

from dataclasses import dataclass
from typing import NamedTuple

from django.utils.translation import gettext as _

from analysis.exports import words
from analysis.exports.document import Document
from analysis.results.comparison import Side, changed_settings, compare
from teams.worksheets.meanings import MEANINGS
from teams.worksheets.records import DESCRIPTIONS, ActionRow, ModeRow


class Edit(NamedTuple):
    subject: str
    before: str
    after: str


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
    changes = []
    for pk in dict.fromkeys([*ranks, *new, *old]):
        was, now = ranks.get(pk, (None, None))
        edits = _edits(old_texts[pk], new_texts[pk]) if pk in old and pk in new else []
        kind = "added" if pk not in old else "removed" if pk not in new else "changed" if edits else "moved"
        if kind != "moved" or was != now:
            changes.append(ModeChange(new.get(pk) or old[pk], kind, was, now, edits))
    return sorted(changes, key=lambda change: change.kind == "moved")


def changed_frame(before: Document, after: Document) -> list[Edit]:
    """The header, the team, the scales and the settings that differ."""
    settings = [Edit(*setting) for setting in changed_settings(before.ranking, after.ranking)]
    return _edits(_frame(before), _frame(after)) + settings


def _edits(old: dict[str, str], new: dict[str, str]) -> list[Edit]:
    edits = (Edit(subject, old.get(subject, ""), new.get(subject, "")) for subject in old | new)
    return [edit for edit in edits if edit.before != edit.after]


def _texts(document: Document) -> dict[int, dict[str, str]]:
    labels = {name: _(MEANINGS[name]) for name in ("code", *DESCRIPTIONS)}
    labels["no_action_reason"] = _("Reason for no action")
    texts = {}
    for place, mode in enumerate(document.modes):
        levels = document.ranking.team_values(place)
        texts[mode.id] = {
            **{label: getattr(mode, name) for name, label in labels.items()},
            **{_("Level of %s") % key: words.plain(level) for key, level in levels.items()},
            **{_("Column “%s”") % header: text for header, text in mode.extra.items()},
            **{_("Action %d") % number: _in_words(action) for number, action in enumerate(mode.actions, 1)},
        }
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


def _frame(document: Document) -> dict[str, str]:
    of_the_issue = (_("Issued by"), _("Revision note"))
    return {
        **{label: text for label, text in document.facts if label not in of_the_issue},
        _("Name"): document.name,
        _("FMEA number"): document.number,
        _("Kind"): _(words.KINDS.get(document.kind, document.kind)),
        _("Members"): ", ".join(person.name for person in document.team),
        **{_("Name of %s") % key: name for key, name in document.factor_names.items()},
        **{
            _("%(factor)s, level %(level)d") % {"factor": key, "level": level}: "{term}: {criterion}".format(
                **step
            )
            for key, scale in document.scales.items()
            for level, step in enumerate(scale, 1)
        },
    }
