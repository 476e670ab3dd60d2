"""What the OpenAPI description says of every operation: its errors, its group and its name."""

from typing import Any

from drf_spectacular.openapi import AutoSchema
from drf_spectacular.utils import OpenApiResponse
from rest_framework import serializers

ERRORS = "The request was refused. `code` says why, and `message` says what to do."


class ProblemSerializer(serializers.Serializer):
    code = serializers.CharField(help_text="For programs: invalid, conflict, not_found and so on.")
    message = serializers.CharField(help_text="For people.")
    field = serializers.CharField(allow_blank=True, help_text="The field at fault, if there is one.")
    details = serializers.JSONField(allow_null=True)


class ErrorSerializer(serializers.Serializer):
    error = ProblemSerializer()


class Schema(AutoSchema):
    """A view's `tag` is its group. Without one, it is the first word of its address within the project."""

    def get_tags(self) -> list[str]:
        return [getattr(self.view, "tag", None) or self._tokenize_path()[0].capitalize()]

    def get_summary(self) -> str | None:
        """Where none is given, the first sentence of the description."""
        return self.get_description().partition("\n")[0].partition(". ")[0].removesuffix(".") or None

    def _tokenize_path(self) -> list[str]:
        words = super()._tokenize_path()
        return words[1:] if words[0] == "projects" and len(words) > 1 else words

    def _get_response_bodies(self, direction: Any = "response") -> Any:
        errors = self._get_response_for_code(
            OpenApiResponse(ErrorSerializer, ERRORS), "4XX", ["application/json"], direction
        )
        return super()._get_response_bodies(direction) | {"4XX": errors}
