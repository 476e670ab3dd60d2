"""Fields that many serializers share."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from django.core.exceptions import ValidationError as DjangoValidationError
from rest_framework import serializers
from rest_framework.fields import get_error_detail


class FileSerializer(serializers.Serializer):
    file = serializers.FileField(allow_empty_file=True)


MOST_FAULTS = 100


class ListField(serializers.ListField):
    def run_child_validation(self, data: Any) -> list[Any]:
        if self.max_length is not None and len(data) > self.max_length:
            self.fail("max_length", max_length=self.max_length)
        return list(_validated(self.child, enumerate(data)).values())


class DictField(serializers.DictField):
    def run_child_validation(self, data: Any) -> dict[str, Any]:
        return _validated(self.child, ((str(key), value) for key, value in data.items()))


def _validated(child: Any, items: Iterable[tuple[Any, Any]]) -> dict[Any, Any]:
    values: dict[Any, Any] = {}
    faults: dict[Any, Any] = {}
    for place, item in items:
        try:
            values[place] = child.run_validation(item)
        except serializers.ValidationError as error:
            faults[place] = error.detail
        except DjangoValidationError as error:
            faults[place] = get_error_detail(error)
        if len(faults) == MOST_FAULTS:
            break
    if faults:
        raise serializers.ValidationError(faults)
    return values


def id_field(**options: Any) -> serializers.IntegerField:
    return serializers.IntegerField(min_value=1, max_value=2**63 - 1, **options)


def text_field(**options: Any) -> serializers.CharField:
    return serializers.CharField(allow_blank=True, trim_whitespace=False, **options)
