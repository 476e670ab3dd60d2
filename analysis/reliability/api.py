"""The REST API under /api/v1/projects/<project_id>/reliability/."""

from typing import Any

from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from analysis.engine.reliability.life import check_hours
from analysis.engine.reliability.summary import ComponentSummary, SystemSummary
from analysis.reliability import components, criticality, services, systems
from analysis.reliability import serializers as shapes
from analysis.reliability.component_rows import read_file, read_pasted
from analysis.reliability.mode_links import link_mode, unlink_mode
from analysis.reliability.models import Component, ModeLink, System
from teams.common.errors import RefusedError
from teams.common.limits import MAX_UPLOAD_BYTES
from teams.projects.api.base import ProjectAPIView


class ReliabilityView(ProjectAPIView):
    tag = "Reliability"

    def sent(self, shape: Any = None, **options: Any) -> dict[str, Any]:
        payload = (shape or self.serializer_class)(data=self.request.data, **options)  # type: ignore[misc]
        payload.is_valid(raise_exception=True)
        return payload.validated_data

    def shown(self, row: Any, status: int = 200) -> Response:
        return Response(self.get_serializer(row).data, status=status)

    def paged(self, rows: Any) -> Response:
        return self.get_paginated_response(self.get_serializer(self.paginate_queryset(rows), many=True).data)

    def hours(self) -> float:
        query = shapes.HoursSerializer(data=self.request.query_params)
        query.is_valid(raise_exception=True)
        if "hours" not in query.validated_data:
            return services.mission_hours(self.member.project)
        with services.refusing("hours"):
            check_hours(query.validated_data["hours"])
        return query.validated_data["hours"]

    def component(self, key: int) -> Component:
        return get_object_or_404(services.project_components(self.member.project), key=key)

    def system(self, system_id: int) -> System:
        return get_object_or_404(services.project_systems(self.member.project), pk=system_id)

    def figures(self, links: Any, hours: float | None = None) -> list[criticality.ModeFigures]:
        project = self.member.project
        hours = hours or services.mission_hours(project)
        return criticality.mode_figures(links, hours=hours, levels=services.occurrence_levels(project))


class MissionView(ReliabilityView):
    serializer_class = shapes.MissionSerializer

    def get(self, request: Request, project_id: int) -> Response:
        """The mission time, which all of the project's reliabilities refer to."""
        return self.shown({"hours": services.mission_hours(self.member.project)})

    def put(self, request: Request, project_id: int) -> Response:
        """Set the mission time."""
        services.set_mission(actor=self.member, **self.sent())
        return self.get(request, project_id)


class ComponentList(ReliabilityView):
    serializer_class = shapes.ComponentSerializer

    @extend_schema(responses=shapes.ComponentSerializer(many=True))
    def get(self, request: Request, project_id: int) -> Response:
        """The project's components."""
        return self.paged(services.project_components(self.member.project))

    @extend_schema(responses={201: shapes.ComponentSerializer})
    def post(self, request: Request, project_id: int) -> Response:
        """Add a component."""
        return self.shown(components.add_component(actor=self.member, **self.sent()), 201)


class ComponentImport(ReliabilityView):
    serializer_class = shapes.ComponentCountsSerializer
    parser_classes = [*ReliabilityView.parser_classes, MultiPartParser]

    @extend_schema(request=shapes.ComponentTableSerializer)
    def post(self, request: Request, project_id: int) -> Response:
        """Add components from a table, or update those whose names exist. All rows or none."""
        table = self.sent(shapes.ComponentTableSerializer)
        if bool(table.get("text")) == ("file" in table):
            raise RefusedError(_("Send either `text` or `file`."))
        if "file" in table:
            rows = read_file(table["file"].read(MAX_UPLOAD_BYTES + 1), unit=table["unit"])
        else:
            rows = read_pasted(table["text"], unit=table["unit"])
        return self.shown(components.import_components(actor=self.member, rows=rows))


class ComponentDetail(ReliabilityView):
    serializer_class = shapes.ComponentSerializer

    def get(self, request: Request, project_id: int, key: int) -> Response:
        """One component."""
        return self.shown(self.component(key))

    def patch(self, request: Request, project_id: int, key: int) -> Response:
        """Change the fields that are sent."""
        component = self.component(key)
        components.update_component(actor=self.member, component=component, **self.sent(partial=True))
        return self.shown(component)

    def delete(self, request: Request, project_id: int, key: int) -> Response:
        """Archive a component that no system or failure mode uses."""
        components.archive_component(actor=self.member, component=self.component(key))
        return Response(status=204)


class ComponentResult(ReliabilityView):
    serializer_class = shapes.ComponentResultSerializer

    @extend_schema(parameters=[shapes.HoursSerializer])
    def get(self, request: Request, project_id: int, key: int) -> Response:
        """A component's fuzzy reliability: the exact curve, both triangles and the band over time."""
        levels = services.occurrence_levels(self.member.project) or 10
        return self.shown(ComponentSummary.of(self.component(key).life, self.hours(), levels).as_json())


class SystemList(ReliabilityView):
    serializer_class = shapes.SystemSerializer

    @extend_schema(responses=shapes.SystemSerializer(many=True))
    def get(self, request: Request, project_id: int) -> Response:
        """The project's systems."""
        return self.paged(services.project_systems(self.member.project))

    @extend_schema(responses={201: shapes.SystemSerializer})
    def post(self, request: Request, project_id: int) -> Response:
        """Add a system."""
        sent = self.sent()
        return self.shown(
            systems.add_system(actor=self.member, name=sent["name"], structure=sent["structure"]), 201
        )


class SystemDetail(ReliabilityView):
    serializer_class = shapes.SystemSerializer

    def get(self, request: Request, project_id: int, system_id: int) -> Response:
        """One system."""
        return self.shown(self.system(system_id))

    def patch(self, request: Request, project_id: int, system_id: int) -> Response:
        """Change its name, or replace its structure."""
        system = self.system(system_id)
        systems.update_system(actor=self.member, system=system, **self.sent(partial=True))
        return self.shown(system)

    def delete(self, request: Request, project_id: int, system_id: int) -> Response:
        """Archive a system."""
        systems.archive_system(actor=self.member, system=self.system(system_id))
        return Response(status=204)


class SystemResult(ReliabilityView):
    serializer_class = shapes.SystemResultSerializer

    @extend_schema(parameters=[shapes.HoursSerializer])
    def get(self, request: Request, project_id: int, system_id: int) -> Response:
        """A system's fuzzy reliability, and each component's importance."""
        structure = self.system(system_id).structure
        fuzzy = systems.fuzzy_system(structure, services.components_by_key(self.member.project))
        return self.shown(SystemSummary.of(fuzzy, self.hours()).as_json())


class LinkList(ReliabilityView):
    serializer_class = shapes.LinkedModeSerializer

    @extend_schema(responses=shapes.LinkedModeSerializer(many=True))
    def get(self, request: Request, project_id: int) -> Response:
        """The linked failure modes, each with its suggested occurrence and its criticality."""
        figures = self.figures(self.paginate_queryset(services.project_links(self.member.project)))
        return self.get_paginated_response(self.get_serializer(figures, many=True).data)


class LinkDetail(ReliabilityView):
    serializer_class = shapes.LinkedModeSerializer

    def link(self, mode_id: int) -> ModeLink:
        return get_object_or_404(services.project_links(self.member.project), mode_id=mode_id)

    def get(self, request: Request, project_id: int, mode_id: int) -> Response:
        """A failure mode's link."""
        return self.shown(self.figures([self.link(mode_id)])[0])

    @extend_schema(request=shapes.ModeLinkSerializer)
    def put(self, request: Request, project_id: int, mode_id: int) -> Response:
        """Link a failure mode to a component, in place of any link that it has."""
        mode = get_object_or_404(self.member.project.modes.active(), pk=mode_id)
        link = link_mode(actor=self.member, mode=mode, **self.sent(shapes.ModeLinkSerializer))
        return self.shown(self.figures([link])[0])

    def delete(self, request: Request, project_id: int, mode_id: int) -> Response:
        """Unlink a failure mode."""
        unlink_mode(actor=self.member, link=self.link(mode_id))
        return Response(status=204)


class CriticalityView(ReliabilityView):
    serializer_class = shapes.CriticalitySerializer

    @extend_schema(parameters=[shapes.HoursSerializer])
    def get(self, request: Request, project_id: int) -> Response:
        """MIL-STD-1629A item criticality, the worst severity class first."""
        hours = self.hours()
        figures = self.figures(services.project_links(self.member.project), hours)
        items, warnings = criticality.item_criticalities(figures), criticality.ratio_warnings(figures)
        return self.shown({"hours": hours, "items": items, "warnings": warnings})
