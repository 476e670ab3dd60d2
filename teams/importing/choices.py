"""An import's options: the reader's corrections, and the choices of what to do with the result."""

from dataclasses import dataclass, fields
from typing import Any

from django.utils.translation import gettext as _

from teams.common.errors import RefusedError
from teams.common.validation import clean_text
from teams.models import Project
from teams.worksheets import ReadOptions, WorksheetError


@dataclass(frozen=True)
class Choices:
    add_all: bool = False  # match no row to an existing failure mode
    keep_factors: bool = False  # the project keeps the factors that the file lacks
    keep_rated: bool = False  # no agreed value goes over experts' ratings
    link: bool = False  # new rows join the structure, as they always do in a linked project
    # For a new project.
    name: str = ""
    kind: str = ""
    anonymous: bool = False


_TYPES = {choice.name: type(choice.default) for choice in fields(Choices)}


def split_options(options: Any) -> tuple[ReadOptions, Choices]:
    if not isinstance(options, dict):
        raise RefusedError(_("The import options must be a JSON object."), field="options")
    chosen = {name: value for name, value in options.items() if name in _TYPES}
    for name, value in chosen.items():
        if type(value) is not _TYPES[name]:
            if _TYPES[name] is bool:
                raise RefusedError(_("The option “%s” must be true or false.") % name, field="options")
            raise RefusedError(_("The option “%s” must be text.") % name, field="options")
    if chosen.get("kind", "") not in ("", *Project.Kind.values):
        message = _("The option “kind” must be one of %(kinds)s.")
        raise RefusedError(message % {"kinds": ", ".join(Project.Kind.values)}, field="options")
    chosen["name"] = clean_text(chosen.get("name", ""), place=_("The name"), field="options", limit=200)
    try:
        corrections = ReadOptions.from_json({k: v for k, v in options.items() if k not in _TYPES})
    except WorksheetError as error:
        raise RefusedError(str(error), field="options") from None
    return corrections, Choices(**chosen)


def join_options(corrections: ReadOptions, choices: Choices) -> dict[str, Any]:
    return corrections.to_json() | {name: value for name, value in vars(choices).items() if value}
