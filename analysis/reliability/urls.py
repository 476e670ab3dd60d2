from django.urls import path

from analysis.reliability import api
from analysis.reliability.views import components, links, overview, systems
from teams.common.routing import API_PROJECT, PROJECT, under

urlpatterns = [
    under(
        PROJECT,
        under(
            "reliability/",
            path("", overview.overview, name="reliability"),
            path("components/new/", components.new_component, name="component-new"),
            path("components/import/", components.import_components, name="component-import"),
            path("components/<int:key>/", components.component_page, name="component"),
            path("components/<int:key>/edit/", components.edit_component, name="component-edit"),
            path("components/<int:key>/restore/", components.restore_component, name="component-restore"),
            path("systems/new/", systems.new_system, name="system-new"),
            path("systems/preview/", systems.preview_system, name="system-preview"),
            path("systems/<int:system_id>/", systems.system_page, name="system"),
            path("systems/<int:system_id>/edit/", systems.edit_system, name="system-edit"),
            path("systems/<int:system_id>/archive/", systems.archive_system, name="system-archive"),
            path("criticality/", links.criticality_page, name="criticality"),
            path("links/new/", links.edit_link, name="link-new"),
            path("links/<int:mode_id>/", links.edit_link, name="link-edit"),
            path("evidence/", links.occurrence_evidence, name="occurrence-evidence"),
        ),
    ),
    under(
        API_PROJECT,
        under(
            "reliability/",
            path("mission/", api.MissionView.as_view(), name="api-mission"),
            path("components/", api.ComponentList.as_view(), name="api-components"),
            path("components/import/", api.ComponentImport.as_view(), name="api-component-import"),
            path("components/<int:key>/", api.ComponentDetail.as_view(), name="api-component"),
            path("components/<int:key>/result/", api.ComponentResult.as_view(), name="api-component-result"),
            path("systems/", api.SystemList.as_view(), name="api-systems"),
            path("systems/<int:system_id>/", api.SystemDetail.as_view(), name="api-system"),
            path("systems/<int:system_id>/result/", api.SystemResult.as_view(), name="api-system-result"),
            path("links/", api.LinkList.as_view(), name="api-links"),
            path("links/<int:mode_id>/", api.LinkDetail.as_view(), name="api-link"),
            path("criticality/", api.CriticalityView.as_view(), name="api-criticality"),
        ),
    ),
]
