"""Serializers for the JSON that the pages' scripts and the REST API both send."""

from typing import Any

from rest_framework import serializers

from teams.common.api.fields import ListField, id_field, text_field
from teams.common.limits import MAX_FACTORS, MAX_MODES
from teams.models import Confidence


def effect_field(**options: Any) -> serializers.IntegerField:
    help_text = "For the severity of one of the row's effects, that effect. Null for what is the row's own."
    return id_field(allow_null=True, help_text=help_text, **options)


class AnswerSerializer(serializers.Serializer):
    mode = id_field()
    effect = effect_field(default=None)
    factor = serializers.CharField(help_text="The factor's key, such as S.")
    level = serializers.FloatField(allow_null=True, help_text="Null abstains.")
    confidence = serializers.ChoiceField(Confidence.choices, allow_blank=True, default="")
    reason = text_field(default="")
    sequence = serializers.IntegerField(
        min_value=0, max_value=2**63 - 1, default=0, help_text="Rises with each answer from one device."
    )


class AnswersSerializer(serializers.Serializer):
    device = serializers.CharField(
        max_length=40, allow_blank=True, default="", help_text="With `sequence`, makes sending again safe."
    )
    answers = ListField(child=AnswerSerializer(), min_length=1, max_length=MAX_MODES * MAX_FACTORS)
