from django.urls import path

from analysis.revisions import views
from analysis.revisions.api import RevisionChanges, RevisionDetail, RevisionList
from teams.common.routing import API_PROJECT, PROJECT, under

urlpatterns = [
    under(
        PROJECT,
        path("revisions/", views.revision_list, name="revisions"),
        path("revisions/compare/", views.revision_comparison, name="revision-comparison"),
        path("revisions/<int:number>/", views.revision_page, name="revision"),
    ),
    under(
        API_PROJECT,
        path("revisions/", RevisionList.as_view(), name="api-revisions"),
        path("revisions/<int:number>/", RevisionDetail.as_view(), name="api-revision"),
        path("revisions/<int:number>/changes/", RevisionChanges.as_view(), name="api-revision-changes"),
    ),
]
