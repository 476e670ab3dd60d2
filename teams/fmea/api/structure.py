"""The structure tree, its functions, the failure modes and the effects; and linking."""

from typing import Any, ClassVar

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from teams.common.api.fields import ListField, id_field
from teams.common.api.request_helpers import body, named_row, paged, query
from teams.common.limits import MAX_MODES
from teams.fmea import linking, merging, structure
from teams.fmea.models import SEVERITY
from teams.fmea.net import Net
from teams.fmea.severity import own_severities
from teams.models import Effect, Element, Failure, Function
from teams.projects.api.base import ProjectAPIView
from teams.projects.changes import changing
from teams.rating.agreed_values import AgreedValueInput, agree

MOST_EFFECTS = 1000
# The fields of a body that name another part.
_REFERENCES = {"parent": Element, "after": Element, "element": Element, "function": Function}


def reference(name: str, **options: Any) -> serializers.IntegerField:
    return id_field(source=f"{name}_id", allow_null=True, required=False, **options)


class PartSerializer(serializers.ModelSerializer):
    archived = serializers.BooleanField(required=False)

    def to_representation(self, part: Any) -> dict[str, Any]:
        return super().to_representation(vars(part) | {"archived": bool(part.archived_at)})


class ElementSerializer(PartSerializer):
    parent = reference("parent")  # type: ignore[assignment]
    after = reference("after", write_only=True, help_text="The sibling to follow. Null puts it first.")

    class Meta:
        model = Element
        fields = ["id", "parent", "after", "number", "name", "symbol", "category", "archived"]


class FunctionSerializer(PartSerializer):
    element = reference("element")

    class Meta:
        model = Function
        fields = ["id", "element", "text", "requirement", "characteristic_number", "characteristic"]
        fields += ["specification", "special_class", "archived"]


class FailureSerializer(PartSerializer):
    element = reference("element")
    function = reference("function")
    effects = ListField(
        child=id_field(), max_length=MOST_EFFECTS, required=False, help_text="Those that it names itself."
    )
    severity = serializers.FloatField(
        read_only=True, allow_null=True, help_text="That of its worst effect, at any height."
    )

    class Meta:
        model = Failure
        fields = ["id", "element", "function", "name", "effects", "severity", "archived"]


class EffectSerializer(PartSerializer):
    text = serializers.CharField(source="name")
    severity = serializers.FloatField(
        required=False,
        allow_null=True,
        help_text="Its team value. Sending one agrees it, and null withdraws that.",
    )

    class Meta:
        model = Effect
        fields = ["id", "code", "text", "viewpoint", "severity", "archived"]
        read_only_fields = ["code"]


class PartsQuery(serializers.Serializer):
    archived = serializers.BooleanField(default=False, help_text="True lists the archived ones instead.")


class PartAPIView(ProjectAPIView):
    tag = "Structure"
    serializer_class: ClassVar[Any]  # type: ignore[misc]

    def parts(self) -> QuerySet[Any]:
        return structure.parts_of(self.member.project, self.serializer_class.Meta.model)

    def described(self, parts: Any) -> list[Any]:
        """With the severities and effects that their serializer shows."""
        parts, project = list(parts), self.member.project
        if self.serializer_class in (FailureSerializer, EffectSerializer):
            net, own = Net(project), own_severities(project)
            for part in parts:
                reaching = [part.pk] if isinstance(part, Effect) else net.effects_of(part.pk)
                part.severity = max((own[pk] for pk in reaching if pk in own), default=None)
                part.effects = [] if isinstance(part, Effect) else net.own_effects.get(part.pk, [])
        return parts

    def save(self, part: Any) -> Any:
        """Add one, or change the one given."""
        actor, values = self.member, body(self.request, self.serializer_class)
        for name, model in _REFERENCES.items():
            if f"{name}_id" in values:
                pk = values.pop(f"{name}_id")
                values[name] = pk and named_row(structure.parts_of(actor.project, model), pk, field=name)  # type: ignore[type-var]
        if "effects" in values:
            effects = structure.parts_of(actor.project, Effect)
            values["effects"] = [named_row(effects, pk, field="effects") for pk in values["effects"]]
        archived, agreed = (
            values.pop("archived", None),
            [values.pop("severity")] if "severity" in values else [],
        )
        with changing(actor):
            if not part:
                placed = {"after": values.pop("after")} if "after" in values else {}
                part, values = structure.add_part(actor=actor, model=self.parts().model, **values), placed
            if archived is False:
                structure.archive_part(actor=actor, part=part, archived=False)
            if values:
                structure.update_part(actor=actor, part=part, **values)
            for level in agreed:
                agree(actor=actor, agreed_values=[AgreedValueInput(part.pk, SEVERITY, level)])
            if archived:
                structure.archive_part(actor=actor, part=part)
        return self.serializer_class(self.described([part])[0]).data


class PartsView(PartAPIView):
    def get(self, request: Request, project_id: int) -> Response:
        parts = self.parts().filter(archived_at__isnull=not query(request, PartsQuery)["archived"])
        return paged(self, parts, self.serializer_class, self.described)

    def post(self, request: Request, project_id: int) -> Response:
        return Response(self.save(None), 201)


class PartView(PartAPIView):
    def part(self) -> Any:
        [pk] = (value for name, value in self.kwargs.items() if name != "project_id")
        return get_object_or_404(self.parts(), pk=pk)

    def get(self, request: Request, **kwargs: int) -> Response:
        return Response(self.serializer_class(self.described([self.part()])[0]).data)

    def patch(self, request: Request, **kwargs: int) -> Response:
        """This reaches every row that shares it."""
        return Response(self.save(self.part()))

    def delete(self, request: Request, **kwargs: int) -> Response:
        """The answer is 409 while it is in use."""
        structure.archive_part(actor=self.member, part=self.part())
        return Response(status=204)


def views_of(serializer: type[PartSerializer], one: str, many: str) -> tuple[Any, Any]:
    """The list's view and the single one's."""
    listing = extend_schema_view(
        get=extend_schema(
            summary=f"List the {many}", parameters=[PartsQuery], responses=serializer(many=True)
        ),
        post=extend_schema(summary=f"Add {one}", responses={201: serializer}),
    )
    single = extend_schema_view(
        get=extend_schema(summary=f"Read {one}"),
        patch=extend_schema(summary=f"Rename, move or restore {one}"),
        delete=extend_schema(summary=f"Archive {one}"),
    )
    return tuple(
        describe(type(base.__name__, (base,), {"serializer_class": serializer})).as_view()  # type: ignore[attr-defined]
        for describe, base in ((listing, PartsView), (single, PartView))
    )


elements, element = views_of(ElementSerializer, "an element", "elements of the tree")
functions, function = views_of(FunctionSerializer, "a function", "functions")
failures, failure = views_of(FailureSerializer, "a failure mode", "failure modes that rows share")
effects, effect = views_of(EffectSerializer, "an effect", "effects")


class LinkOptionsSerializer(serializers.Serializer):
    preview = serializers.BooleanField(default=False, help_text="Only say what linking would do.")


class SeverityGroupSerializer(serializers.Serializer):
    severity = serializers.FloatField(allow_null=True)
    modes = serializers.ListField(child=serializers.IntegerField())


class SplitEffectSerializer(serializers.Serializer):
    text = serializers.CharField()
    severities = SeverityGroupSerializer(many=True)

    def to_representation(self, split: linking.SplitEffect) -> dict[str, Any]:
        groups = [
            {"severity": level, "modes": [row.pk for row in rows]} for level, rows in split.rows.items()
        ]
        return super().to_representation({"text": split.text, "severities": groups})


class DepartureSerializer(serializers.Serializer):
    mode = serializers.IntegerField(source="row.pk")
    level = serializers.FloatField(help_text="The row's own severity, which it keeps.")
    mode_level = serializers.FloatField(help_text="That of its failure mode's worst effect.")


class LinkPlanSerializer(serializers.Serializer):
    counts = serializers.DictField(
        child=serializers.IntegerField(), help_text="The rows linked, and the parts made."
    )
    split_effects = SplitEffectSerializer(
        many=True, help_text="Equal texts that stay apart, for their severities."
    )
    departures = DepartureSerializer(many=True)


class LinkView(ProjectAPIView):
    tag = "Structure"

    @extend_schema(summary="Link the flat rows", request=LinkOptionsSerializer, responses=LinkPlanSerializer)
    def post(self, request: Request, project_id: int) -> Response:
        """No score or rank changes. From then on, new rows are linked by their texts."""
        if body(request, LinkOptionsSerializer)["preview"]:
            return Response(LinkPlanSerializer(linking.plan_linking(self.member.project)).data)
        return Response(LinkPlanSerializer(linking.link_worksheet(actor=self.member)).data)

    @extend_schema(summary="Undo the linking", responses={204: None})
    def delete(self, request: Request, project_id: int) -> Response:
        """Every row becomes flat, with the severity that it has. The structure is archived."""
        linking.unlink_worksheet(actor=self.member)
        return Response(status=204)


class SimilarEffectsSerializer(serializers.Serializer):
    older = serializers.IntegerField(source="older.pk")
    newer = serializers.IntegerField(source="newer.pk")
    likeness = serializers.IntegerField(help_text="Up to 100.")


class MergeSerializer(serializers.Serializer):
    effects = ListField(child=id_field(), min_length=1, max_length=MAX_MODES, help_text="These are archived.")


class SimilarEffectsView(ProjectAPIView):
    tag = "Structure"

    @extend_schema(
        summary="List effects that say nearly the same", responses=SimilarEffectsSerializer(many=True)
    )
    def get(self, request: Request, project_id: int) -> Response:
        return paged(self, merging.similar_effects(self.member.project), SimilarEffectsSerializer)


class MergeView(ProjectAPIView):
    tag = "Structure"

    @extend_schema(
        summary="Merge other effects into this one", request=MergeSerializer, responses={204: None}
    )
    def post(self, request: Request, project_id: int, effect_id: int) -> Response:
        """Their failure modes get this effect and its severity, so their ranks may change."""
        stored = structure.parts_of(self.member.project, Effect)
        keep = get_object_or_404(stored, pk=effect_id)
        others = [named_row(stored, pk, field="effects") for pk in body(request, MergeSerializer)["effects"]]
        merging.merge_effects(actor=self.member, keep=keep, others=others)
        return Response(status=204)
