"""What changed in the things that rows share. Each change is told once, however many rows it reaches."""

from collections.abc import Iterator
from typing import NamedTuple

from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from analysis.exports import words
from analysis.exports.document import Document
from analysis.exports.structure import KINDS, Part
from teams.models import Element, FailureMode

_NAMES = {
    "elements": gettext_noop("Element"),
    "functions": gettext_noop("Function"),
    "failures": gettext_noop("Failure mode"),
    "effects": gettext_noop("Effect"),
}
_LABELS = {
    "number": gettext_noop("Number"),
    "code": gettext_noop("ID"),
    "name": gettext_noop("Name"),
    "symbol": gettext_noop("Flow symbol"),
    "category": gettext_noop("Category"),
    "parent": gettext_noop("Part of"),
    "text": gettext_noop("Function"),
    "requirement": gettext_noop("Requirement"),
    "characteristic_number": gettext_noop("Characteristic number"),
    "characteristic": gettext_noop("Characteristic"),
    "specification": gettext_noop("Specification"),
    "special_class": gettext_noop("Special characteristic"),
    "element": gettext_noop("Element"),
    "function": gettext_noop("Function"),
    "effects": gettext_noop("Effects"),
    "viewpoint": gettext_noop("Viewpoint"),
    "work_element": gettext_noop("Work element"),
    "lower_failure": gettext_noop("Lower failure mode"),
}
_CHOICES = {"symbol": dict(Element.Symbol.choices), "viewpoint": dict(FailureMode.Viewpoint.choices)}


class Edit(NamedTuple):
    subject: str
    before: str
    after: str


def changed_structure(before: Document, after: Document) -> list[Edit]:
    if bool(before.structure) != bool(after.structure):
        sides = [_("Linked") if side.structure else _("Flat") for side in (before, after)]
        return [Edit(_("Worksheet"), *sides)]
    edits = []
    old_levels, new_levels = (
        {effect.id: words.plain(level) for effect, level in zip(d.effects, d.effect_levels, strict=True)}
        for d in (before, after)
    )
    for kind, name in _NAMES.items():
        old, new = before.structure.get(kind, {}), after.structure.get(kind, {})
        for pk in new | old:
            if pk not in old or pk not in new:
                edits.append(Edit(_(name), str(old.get(pk, "")), str(new.get(pk, ""))))
                continue
            found = list(_part_edits(kind, before, old[pk], after, new[pk]))
            is_in_use = kind == "effects" and pk in old_levels and pk in new_levels
            if is_in_use and old_levels[pk] != new_levels[pk]:
                found.append(Edit(_("Severity"), old_levels[pk], new_levels[pk]))
            edits += [edit._replace(subject=f"{_(name)} “{new[pk]}”: {edit.subject}") for edit in found]
    return edits


def changed_links(before: Document, after: Document, row_id: int) -> list[Edit]:
    """A row's work element and lower failure mode. Its own failure mode shows in its texts."""
    old, new = (side.structure.get("rows", {}).get(row_id, Part()) for side in (before, after))
    return list(_part_edits("rows", before, old, after, new))


def _part_edits(kind: str, before: Document, old: Part, after: Document, new: Part) -> Iterator[Edit]:
    texts, links = KINDS[kind]
    for name in texts:
        was, now = (str(_CHOICES.get(name, {}).get(p.texts[name], p.texts[name])) for p in (old, new))
        if was != now:
            yield Edit(_(_LABELS[name]), was, now)
    for name, target in links.items():
        if name != "failure" and old.links.get(name, []) != new.links.get(name, []):
            was, now = (
                "\n".join(str(side.structure[target].get(pk, "")) for pk in part.links.get(name, ()))
                for side, part in ((before, old), (after, new))
            )
            yield Edit(_(_LABELS[name]), was, now)
