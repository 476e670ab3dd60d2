from django.urls import include, path

urlpatterns = [
    path("", include("analysis.urls.pages")),
    path("", include("analysis.urls.exports")),
    path("", include("analysis.urls.reliability")),
    path("", include("analysis.project_file.urls")),
    path("", include("analysis.urls.api")),
]
