from django.urls import include, path

from analysis.exports import views
from analysis.exports.api import ExportDetail, ExportFile, ExportList
from analysis.revisions import views as revisions
from analysis.revisions.api import RevisionChanges, RevisionDetail, RevisionList

pages = [
    path("exports/", views.exports, name="exports"),
    path("exports/<int:export_id>/", views.export_file, name="export-file"),
    path("revisions/", revisions.revision_list, name="revisions"),
    path("revisions/compare/", revisions.revision_comparison, name="revision-comparison"),
    path("revisions/<int:number>/", revisions.revision_page, name="revision"),
]

api = [
    path("exports/", ExportList.as_view(), name="api-exports"),
    path("exports/<int:export_id>/", ExportDetail.as_view(), name="api-export"),
    path("exports/<int:export_id>/file/", ExportFile.as_view(), name="api-export-file"),
    path("revisions/", RevisionList.as_view(), name="api-revisions"),
    path("revisions/<int:number>/", RevisionDetail.as_view(), name="api-revision"),
    path("revisions/<int:number>/changes/", RevisionChanges.as_view(), name="api-revision-changes"),
]

urlpatterns = [
    path("projects/<int:project_id>/", include(pages)),
    path("api/v1/projects/<int:project_id>/", include(api)),
]
