"""What a file changes around the rows: the project's factors, its header and its members."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import count
from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from teams.fmea.default_scales import FACTOR_NAMES
from teams.importing.matching import name_key
from teams.models import Action, AgreedValue, Factor, Member, Project, Rating
from teams.worksheets import FactorScale, Worksheet
from teams.worksheets.headers.title import TITLE_LABELS
from teams.worksheets.meanings import RATING_MEANINGS
from teams.worksheets.notices import listed

LONGEST_NAME = 150


@dataclass(frozen=True)
class Note:
    """A marked sentence and its values. It is translated late, so that a plan's digest knows no language."""

    message: str
    values: dict[str, Any] = field(default_factory=dict)

    def __str__(self) -> str:
        return _(self.message) % {k: listed(v) if isinstance(v, list) else v for k, v in self.values.items()}


@dataclass
class FactorChanges:
    add: list[FactorScale] = field(default_factory=list)
    rescale: list[FactorScale] = field(default_factory=list)
    remove: list[str] = field(default_factory=list)
    lacking: list[str] = field(default_factory=list)  # names of the project's factors that the file lacks
    notes: list[Note] = field(default_factory=list)
    clashes: list[str] = field(default_factory=list)


def is_rated(project: Project) -> bool:
    return (
        AgreedValue.objects.filter(factor__project=project).exists()
        or Rating.objects.revealed(project).exists()
        or Action.objects.filter(mode__project=project).exclude(after={}).exists()
    )


def fit_factors(project: Project | None, worksheet: Worksheet, *, keep_factors: bool) -> FactorChanges:
    """A project with no ratings takes the file's factors. Any other must have them already."""
    if project:
        present = {factor.key: factor for factor in project.factors.all()}
    else:
        present = {key: Factor(key=key, name=_(name), scale=[{}] * 10) for key, name in FACTOR_NAMES.items()}
    fixed = _why_fixed(project) if project else ""
    has_columns = any(column.meaning in RATING_MEANINGS for column in worksheet.columns)
    changes = FactorChanges()

    for scale in worksheet.factors if has_columns else [f for f in worksheet.factors if f.key in present]:
        factor = present.get(scale.key)
        words = {"name": (factor or scale).name, "levels": scale.levels, "now": factor and factor.levels}
        if not factor and fixed:
            said = _("The file rates %(name)s, which this project does not.") % words
            advice = _("Add the factor under Set-up, or keep the column as other text.")
            changes.clashes.append(f"{said} {fixed} {advice}")
        elif not factor:
            changes.add.append(scale)
            changes.notes.append(
                Note(gettext_noop("%(name)s becomes a factor, with %(levels)d levels."), words)
            )
        elif factor.levels != scale.levels and fixed and has_columns:
            said = _("The file rates %(name)s on %(levels)d levels, and this project on %(now)d.") % words
            advice = _("Start a new project from the file, or correct the number of levels.")
            changes.clashes.append(f"{said} {fixed} {advice}")
        elif factor.levels != scale.levels and not fixed and scale.stated:
            changes.rescale.append(scale)
            changes.notes.append(
                Note(
                    gettext_noop("%(name)s gets a scale of %(levels)d levels, with the starting criteria."),
                    words,
                )
            )

    # A single column of ratings is a start or an update, and says nothing about the other factors.
    if has_columns and len(worksheet.factors) > 1:
        in_file = {scale.key for scale in worksheet.factors}
        for factor in (factor for key, factor in present.items() if key not in in_file):
            _do_without(factor, changes, fixed=fixed, keep=keep_factors)
    return changes


def _why_fixed(project: Project) -> str:
    if is_rated(project):
        return _("The project has ratings, so an import does not change its factors.")
    if project.rounds.filter(revealed_at=None).exists():
        return _("A round is open, so an import does not change the factors.")
    return ""


def _do_without(factor: Factor, changes: FactorChanges, *, fixed: str, keep: bool) -> None:
    words = {"name": factor.name}
    is_own = factor.key not in FACTOR_NAMES
    if fixed or not is_own:
        changes.lacking.append(factor.name)
    if keep or (is_own and not fixed):
        changes.notes.append(
            Note(gettext_noop("New failure modes are not ranked until %(name)s is rated."), words)
        )
    elif fixed:
        said = _("This project rates %(name)s, and the file does not.") % words
        advice = _("Choose the column that holds it, choose to rate it later, or start a new project.")
        changes.clashes.append(f"{said} {fixed} {advice}")
    else:
        changes.remove.append(factor.key)
        changes.notes.append(
            Note(gettext_noop("The project does without %(name)s, as the file does."), words)
        )


def fill_header(project: Project, title: dict[str, str]) -> dict[str, Any]:
    """The values for the empty parts of a project's header. What fits no field becomes a further line."""
    lines, values = dict(title), {}
    for name, longest in (("number", 100), ("scope", None)):
        if name in lines and not getattr(project, name) and lines[name] == lines[name][:longest]:
            values[name] = lines.pop(name)
    further = [
        [TITLE_LABELS.get(label, label), text]
        for label, text in lines.items()
        if label not in TITLE_LABELS or text != getattr(project, label)
    ]
    return values | {"header": further} if further and not project.header else values


def members_for_experts(members: Iterable[Member], experts: list[str]) -> dict[str, Member]:
    """A member for each expert in a file, unsaved where it is new.

    Only a member with no account is used again: a name in a file never speaks for someone with an account.
    """
    taken = {name_key(member.name): member for member in members}
    memberships: dict[str, Member] = {}
    for expert in experts:
        for number in count():
            # Never translated, or an import in another language would not find this member again.
            suffix = "" if not number else " (from a file)" if number == 1 else f" ({number})"
            name = expert[: LONGEST_NAME - len(suffix)] + suffix
            target = taken.setdefault(name_key(name), Member(name=name))
            is_free = not target.user_id and not target.removed_at and target.rates
            if is_free and not any(target is other for other in memberships.values()):
                memberships[expert] = target
                break
    return memberships
