"""Failure modes, causes and effects, counted separately. A flat row is a failure mode of its own."""

from typing import Any

from django.db.models import Count, Q


def row_counts(path: str = "") -> dict[str, Any]:
    """For `aggregate` on rows, or for `annotate` on what reaches them by `path`, such as "items__mode__"."""

    def count(**conditions: object) -> Count:
        return Count(f"{path}pk", filter=Q(**{path + name: value for name, value in conditions.items()}))

    return {
        "mode_count": Count(f"{path}failure", distinct=True) + count(failure=None, is_effect=False),
        "cause_count": count(cause__gt=""),
        "linked_count": Count(f"{path}failure"),
        "effect_count": count(is_effect=True),
    }
