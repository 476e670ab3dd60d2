"""What each kind of FMEA calls the parts of its structure."""

from dataclasses import dataclass

from django.utils.translation import gettext as _

from teams.models import Project


@dataclass(frozen=True)
class ElementWords:
    focus: str  # the element that fails
    lower: str  # the element in which a cause lies
    elements: str
    add: str
    tree: str
    characteristic: str


def element_words(project: Project) -> ElementWords:
    if project.kind == Project.Kind.PROCESS:
        return ElementWords(
            focus=_("Process step"),
            lower=_("Work element"),
            elements=_("Process items and steps"),
            add=_("Add a process item, step or work element"),
            tree=_("Process items, their steps, and the work elements of each step, with what each must do."),
            characteristic=_("Of the product for a process step, and of the process for a work element."),
        )
    return ElementWords(
        focus=_("Focus element"),
        lower=_("Next lower level"),
        elements=_("Elements"),
        add=_("Add an element"),
        tree=_("Each focus element between its next higher and next lower level, with what each must do."),
        characteristic=_("What is measured, such as a dimension or a material property."),
    )
