"""A form field that chooses one element or failure mode among thousands: a search over a short list."""

from functools import cached_property
from typing import Any

from django import forms
from django.db.models import Q, QuerySet

from teams.common.responses import whole_number
from teams.models import Element

SHOWN = 20
MOST_WORDS = 8


def search_words(text: str) -> list[str]:
    return text.replace("\0", " ")[:200].split()[:MOST_WORDS]


def matching(parts: QuerySet[Any], text: str, *fields: str) -> QuerySet[Any]:
    """Those that have each word of the text in one of the fields."""
    for word in search_words(text):
        parts = parts.filter(Q(*((f"{name}__icontains", word) for name in fields), _connector=Q.OR))
    return parts


class PartChoice(forms.BoundField):
    field: "PartChoiceField"

    @cached_property
    def found(self) -> list[Any]:
        field = self.field
        assert field.queryset is not None
        names = ["name", f"{field.above}__name", f"{field.above}__number"]
        names += ["number"] if field.queryset.model is Element else []
        return list(matching(field.queryset, field.search, *names).select_related(field.above)[: SHOWN + 1])

    @property
    def has_more(self) -> bool:
        return len(self.found) > SHOWN

    def options(self) -> list[tuple[Any, Any, bool]]:
        """Each part, what it belongs to, and whether it is chosen. The chosen one is always offered."""
        field, pk = self.field, whole_number(str(self.value()))
        assert field.queryset is not None
        parts = self.found[:SHOWN]
        if pk and pk not in [part.pk for part in parts]:
            parts = [*field.queryset.filter(pk=pk).select_related(field.above), *parts]
        return [(part, getattr(part, field.above), part.pk == pk) for part in parts]


class PartChoiceField(forms.ModelChoiceField):
    """The form's view answers `address` with `choices_reply`."""

    bound_field_class = PartChoice

    def __init__(self, parts: QuerySet[Any], *, address: str, **options: Any) -> None:
        super().__init__(parts, required=False, template_name="fmea/partials/part_choice.html", **options)
        self.address, self.search = address, ""
        self.above = "parent" if parts.model is Element else "element"

    def to_python(self, value: Any) -> Any:
        if value and whole_number(str(value)) is None:
            raise forms.ValidationError(self.error_messages["invalid_choice"], code="invalid_choice")
        return super().to_python(value)
