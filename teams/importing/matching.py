"""Pairs a file's rows with a project's failure modes, and finds what differs."""

from collections import defaultdict, deque
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from django.db.models import F
from django.utils import translation
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from teams.actions.services import project_actions
from teams.fmea.models import SEVERITY
from teams.fmea.modes import field_label
from teams.importing.severities import inherited, is_same
from teams.models import Action, FailureMode, Member, Project, Rating, RowBeforeLinking
from teams.projects.changes import as_text
from teams.rating.agreed_values import shown_agreed_levels
from teams.worksheets import ActionRow, ModeRow
from teams.worksheets.effects import without_severities
from teams.worksheets.records import DESCRIPTIONS
from teams.worksheets.words import comparable

OWNER = ": owner"


class Difference(NamedTuple):
    code: str
    name: str
    what: str
    before: str
    after: str


def translated_difference(stored: dict[str, str]) -> dict[str, str]:
    """A stored difference, with the words that are ours and not the user's in the user's language."""
    with translation.override(None):
        of_rows = {"New action", *(str(each.verbose_name) for each in FailureMode._meta.fields)}
        of_actions = {gettext_noop("owner"), *(str(each.verbose_name) for each in Action._meta.fields)}
    action, colon, label = stored["what"].rpartition(": ")
    what = action + colon + (_(label) if label in (of_actions if colon else of_rows) else label)
    sides = {side: _(stored[side]) for side in ("before", "after") if stored[side] == "Experts' ratings"}
    return stored | sides | {"what": what}


@dataclass
class Match:
    """What a row changes in its failure mode. A blank cell changes nothing."""

    mode: FailureMode
    row: ModeRow
    texts: dict[str, str] = field(default_factory=dict)  # by the grid's column names
    levels: dict[str, float] = field(default_factory=dict)
    new_actions: list[ActionRow] = field(default_factory=list)
    action_edits: list[tuple[Action, dict[str, Any]]] = field(default_factory=list)
    differences: list[Difference] = field(default_factory=list)
    over_ratings: int = 0  # the file's levels in cells where experts' ratings count

    def differs(self, what: str, before: Any, after: Any) -> None:
        self.differences.append(
            Difference(self.mode.code, self.mode.name, what, as_text(before), as_text(after))
        )


def texts_of(row: ModeRow) -> dict[str, Any]:
    """A row as the values of a failure mode's fields."""
    row = row.with_no_action_reason()
    return row.texts() | {"no_action_reason": row.no_action_reason, "extra": row.extra}


def action_values(action: ActionRow, owners: dict[str, Member]) -> dict[str, Any]:
    owner = owners.get(name_key(action.owner))
    return {
        "kind": action.kind,
        "text": action.text,
        "owner": owner,
        "owner_name": "" if owner else action.owner,
        "due_on": action.due,
        "status": action.status,
        "evidence": action.evidence,
        "completed_on": action.completed_on,
        "after": action.after,
    }


def name_key(name: str) -> str:
    return " ".join(name.split()).casefold()


def owners_in(project: Project) -> dict[str, Member]:
    return {name_key(member.name): member for member in project.members.active()}


def pair_rows(
    modes: Iterable[FailureMode], rows: list[ModeRow]
) -> Iterator[tuple[FailureMode | None, ModeRow]]:
    """By ID or, for a row with none, by all its descriptions. Where these repeat, in their order."""

    def described(entry: FailureMode | ModeRow) -> tuple[str, ...]:
        return tuple(comparable(without_severities(getattr(entry, name))) for name in DESCRIPTIONS)

    in_file = {comparable(row.code) for row in rows} - {""}
    waiting: dict[object, deque[FailureMode]] = defaultdict(deque)
    for mode in modes:
        code = comparable(mode.code)
        waiting[code if code in in_file else described(mode)].append(mode)
    for row in rows:
        queue = waiting.get(comparable(row.code) or described(row))
        yield queue.popleft() if queue else None, row


def compare(project: Project, matches: list[Match], *, keep_rated: bool, has_status: bool) -> None:
    """Fill in what each match changes."""
    names, owners = dict(project.factors.values_list("key", "name")), owners_in(project)
    shown = shown_agreed_levels(project, [match.mode for match in matches])
    agreed = {(mode_id, key): level for mode_id, levels in shown.items() for key, level in levels.items()}
    counted = Rating.objects.counted(project).filter(level__isnull=False)
    rated = set(counted.values_list("mode", "factor__key").distinct())
    followed = {(pk, SEVERITY): severity.level for pk, severity in inherited(project).items()}
    rated |= followed.keys() - agreed.keys()
    replaced = RowBeforeLinking.objects.filter(mode__project=project, linked_effect=F("mode__effect"))
    unlinked_effects = dict(replaced.values_list("mode", "effect"))
    actions = defaultdict(list)
    for action in project_actions(project).select_related("owner"):
        actions[action.mode_id].append(action)

    for match in matches:
        _compare_texts(match, unlinked_effects.get(match.mode.pk))
        for key, level in match.row.agreed.items():
            if is_same(followed.get((match.mode.pk, key)), level):
                match.levels[key] = level
                continue
            before = agreed.get((match.mode.pk, key))
            is_rated = before is None and (match.mode.pk, key) in rated
            match.over_ratings += is_rated
            if is_rated and keep_rated:
                continue
            match.levels[key] = level
            if before != level:
                match.differs(names.get(key, key), _("Experts' ratings") if is_rated else before, level)
        for key in dict.fromkeys(rating.factor for rating in match.row.ratings if rating.level is not None):
            if (match.mode.pk, key) in agreed and key not in match.levels:
                match.differs(names[key], agreed[match.mode.pk, key], _("Experts' ratings"))
        _compare_actions(match, actions[match.mode.pk], owners, has_status=has_status)


def _compare_texts(match: Match, unlinked_effect: str | None) -> None:
    """A linked row shows all its failure mode's effects. The file that it came from has only its own."""
    texts, kept = texts_of(match.row), dict(match.mode.extra)
    if match.mode.failure_id:
        is_as_before = texts["effect"] in (match.mode.effect, unlinked_effect)
        texts["effect"] = "" if is_as_before else without_severities(texts["effect"])
    for name in (name for name in texts if name not in ("code", "extra")):
        if texts[name] not in ("", getattr(match.mode, name)):
            match.texts[name] = texts[name]
            match.differs(field_label(name), getattr(match.mode, name), texts[name])
    for header, text in texts["extra"].items():
        if text != kept.get(header):
            match.texts[f"extra:{header}"] = text
            match.differs(header, kept.get(header), text)


def _compare_actions(
    match: Match, known: list[Action], owners: dict[str, Member], *, has_status: bool
) -> None:
    waiting: dict[tuple[str, str], deque[Action]] = defaultdict(deque)
    for action in known:
        waiting[action.kind, comparable(action.text)].append(action)
    for row in match.row.actions:
        if not (queue := waiting.get((row.kind, comparable(row.text)))):
            match.new_actions.append(row)
            match.differs(_("New action"), "", row.text)
            continue
        action, given = queue.popleft(), action_values(row, owners)
        given["after"] = action.after | row.after
        if not has_status and row.status == Action.Status.OPEN:
            given["status"] = ""
        edits = {
            name: given[name]
            for name in ("due_on", "status", "evidence", "completed_on", "after")
            if given[name] and given[name] != getattr(action, name)
        }
        for name, value in edits.items():
            label = Action._meta.get_field(name).verbose_name  # type: ignore[union-attr]
            match.differs(f"{action.text}: {label}", getattr(action, name), value)
        if name_key(row.owner) not in ("", name_key(action.responsible)):
            edits |= {"owner": given["owner"], "owner_name": given["owner_name"]}
            match.differs(action.text + OWNER, action.responsible, row.owner)
        if edits:
            match.action_edits.append((action, edits))
