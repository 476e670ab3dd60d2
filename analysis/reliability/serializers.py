"""The JSON of the reliability API. The system editor sends the same shapes."""

from rest_framework import serializers

from analysis.reliability.models import Component, ModeLink
from teams.common.api.fields import id_field, text_field

STRUCTURE = (
    'A block: {"kind": "series" | "parallel" | "k_of_n", "k": 2, "name": "…", "parts": […]}. '
    'Each part is a block or {"component": key}.'
)


def numbers(help_text: str = "Low, likely and high.", *, allow_null: bool = False) -> serializers.ListField:
    return serializers.ListField(child=serializers.FloatField(), help_text=help_text, allow_null=allow_null)


def whole_numbers(help_text: str) -> serializers.ListField:
    return serializers.ListField(child=serializers.IntegerField(), help_text=help_text)


class MissionSerializer(serializers.Serializer):
    hours = serializers.FloatField()


class HoursSerializer(serializers.Serializer):
    hours = serializers.FloatField(required=False, help_text="In place of the project's mission time.")


class ComponentSerializer(serializers.Serializer):
    key = serializers.IntegerField(read_only=True, help_text="Counts from 1 within the project.")
    name = text_field()
    low = serializers.FloatField(required=False, help_text="Leave out `low` and `high` for a crisp rate.")
    likely = serializers.FloatField()
    high = serializers.FloatField(required=False)
    unit = serializers.ChoiceField(Component.Unit.choices, required=False)
    shape = serializers.FloatField(
        required=False, help_text="Weibull's. The default, 1, is exponential life."
    )
    # The metaclass moves declared fields aside, so this does not hide Field.source.
    source = text_field(required=False)  # type: ignore[assignment]


class ComponentTableSerializer(serializers.Serializer):
    text = text_field(required=False, help_text="CSV, or cells separated by tabs.")
    file = serializers.FileField(required=False, help_text="In place of `text`: XLSX, XLS, ODS or CSV.")
    unit = serializers.ChoiceField(
        Component.Unit.choices, default="per_million_hours", help_text="Where the table names none."
    )


class ComponentCountsSerializer(serializers.Serializer):
    added = serializers.IntegerField()
    updated = serializers.IntegerField()
    unchanged = serializers.IntegerField()


class StructureDraftSerializer(serializers.Serializer):
    structure = serializers.DictField(help_text=STRUCTURE)


class SystemSerializer(StructureDraftSerializer):
    id = serializers.IntegerField(read_only=True)
    name = text_field()
    version = id_field(required=False, help_text="Send the one you read, and a stale edit is refused.")


class ModeLinkSerializer(serializers.Serializer):
    component = id_field(help_text="The component's key.")
    ratio = serializers.FloatField(help_text="α, the mode's share of the component's failures.")
    effect_probability = serializers.FloatField(allow_null=True, default=None, help_text="β")
    severity_class = serializers.ChoiceField(ModeLink.Severity.choices, allow_blank=True, default="")


class LinkedModeSerializer(serializers.Serializer):
    mode = serializers.IntegerField(source="link.mode_id")
    component = serializers.IntegerField(source="link.component.key")
    ratio = serializers.FloatField(source="link.ratio")
    effect_probability = serializers.FloatField(source="link.effect_probability", allow_null=True)
    severity_class = serializers.CharField(source="link.severity_class", allow_blank=True)
    probability = numbers()
    occurrence = whole_numbers("The suggested level: low, likely and high. It sets no rating.")
    criticality = numbers("Cm: low, likely and high.", allow_null=True)


class ItemCriticalitySerializer(serializers.Serializer):
    component = serializers.IntegerField(source="component.key")
    severity_class = serializers.CharField()
    criticality = numbers("Cr: low, likely and high.")


class CriticalitySerializer(serializers.Serializer):
    hours = serializers.FloatField()
    items = ItemCriticalitySerializer(many=True)
    warnings = serializers.ListField(child=serializers.CharField())


class AlphaCutSerializer(serializers.Serializer):
    alpha = serializers.FloatField()
    low = serializers.FloatField()
    high = serializers.FloatField()


class ReliabilityBandSerializer(serializers.Serializer):
    hours = numbers("From 0 to twice the mission time.")
    low = numbers("At each of `hours`.")
    likely = numbers("At each of `hours`.")
    high = numbers("At each of `hours`.")


class FuzzyReliabilitySerializer(serializers.Serializer):
    hours = serializers.FloatField()
    triangle = numbers("Reliability: low, likely and high.")
    failure_probability = numbers()
    cuts = AlphaCutSerializer(many=True, help_text="The exact membership curve.")
    band = ReliabilityBandSerializer()


class TriangleFitSerializer(serializers.Serializer):
    triangle = numbers("The left foot, the apex and the right foot.")
    height = serializers.FloatField()
    left_line = numbers("Slope and intercept; null where vertical.", allow_null=True)
    right_line = numbers("Slope and intercept; null where vertical.", allow_null=True)
    largest_error = serializers.FloatField(help_text="In membership.")
    poor_fit = serializers.BooleanField()


class ComponentResultSerializer(FuzzyReliabilitySerializer):
    rate_per_million_hours = numbers()
    shape = serializers.FloatField()
    occurrence = whole_numbers("The level suggested by all its failures: low, likely and high.")
    three_point = TriangleFitSerializer()
    regression = TriangleFitSerializer()


class ComponentImportanceSerializer(serializers.Serializer):
    key = serializers.IntegerField()
    birnbaum = serializers.FloatField()
    improvement = serializers.FloatField(help_text="The gain in likely reliability if it never failed.")
    improvement_share = serializers.FloatField(help_text="Of the system's probability of failure.")
    narrowing = serializers.FloatField(help_text="Of the system's range, if its rate were the likely one.")
    narrowing_share = serializers.FloatField()


class SystemResultSerializer(FuzzyReliabilitySerializer):
    improve_first = whole_numbers("The keys of the components with the largest `improvement`.")
    measure_first = whole_numbers("The keys of the components with the largest `narrowing`.")
    importances = ComponentImportanceSerializer(many=True)
