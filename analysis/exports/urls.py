from django.urls import path

from analysis.exports import views
from analysis.exports.api import ExportDetail, ExportFile, ExportList
from teams.common.routing import API_PROJECT, PROJECT, under

urlpatterns = [
    under(
        PROJECT,
        path("exports/", views.exports, name="exports"),
        path("exports/<int:export_id>/", views.export_file, name="export-file"),
    ),
    under(
        API_PROJECT,
        path("exports/", ExportList.as_view(), name="api-exports"),
        path("exports/<int:export_id>/", ExportDetail.as_view(), name="api-export"),
        path("exports/<int:export_id>/file/", ExportFile.as_view(), name="api-export-file"),
    ),
]
