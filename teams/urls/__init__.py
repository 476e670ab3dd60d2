from django.urls import include, path

urlpatterns = [
    path("", include("teams.urls.pages")),
    path("", include("teams.urls.accounts")),
    path("", include("teams.urls.imports")),
    path("", include("teams.urls.api")),
]
