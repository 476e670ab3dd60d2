"""Omidvar and Nirumand's points for an expert. A weight is the expert's share of all points."""

import math
from bisect import bisect_right

from ..errors import InputError
from ..text import gettext_noop

TITLES = {"professor": 5, "assistant_professor": 4, "engineer": 3, "technician": 2, "operator": 1}
EDUCATION = {"doctorate": 5, "master": 4, "bachelor": 3, "diploma": 2, "school": 1}

TITLE_LABELS = {
    "professor": gettext_noop("Professor"),
    "assistant_professor": gettext_noop("Assistant professor"),
    "engineer": gettext_noop("Engineer"),
    "technician": gettext_noop("Technician"),
    "operator": gettext_noop("Operator"),
}
EDUCATION_LABELS = {
    "doctorate": gettext_noop("Doctorate"),
    "master": gettext_noop("Master's degree"),
    "bachelor": gettext_noop("Bachelor's degree"),
    "diploma": gettext_noop("Diploma"),
    "school": gettext_noop("School"),
}

# One point to start with, and another on reaching each of these.
_EXPERIENCE_STEPS = (5, 10, 20, 30)
_AGE_STEPS = (30, 40, 50)


def expert_points(*, title: str, years: float, education: str, age: float | None = None) -> int:
    """The points for title, years of experience, education and, if given, age."""
    points = _listed("title", title, TITLES) + _listed("education", education, EDUCATION)
    points += _stepped("years", years, _EXPERIENCE_STEPS)
    return points if age is None else points + _stepped("age", age, _AGE_STEPS)


def _listed(place: str, value: str, points: dict[str, int]) -> int:
    if value not in points:
        raise InputError(
            gettext_noop("%(place)s: “%(value)s” is not one of %(choices)s."),
            place=place,
            value=value,
            choices=", ".join(points),
        )
    return points[value]


def _stepped(place: str, value: float, steps: tuple[int, ...]) -> int:
    if not 0 <= value < math.inf:
        raise InputError(gettext_noop("%(place)s: %(value)s must be 0 or more."), place=place, value=value)
    return 1 + bisect_right(steps, value)
