from django.contrib.auth.decorators import login_not_required
from django.urls import include, path
from django.views.decorators.cache import cache_control
from django.views.i18n import JavaScriptCatalog

from fmeaweb.health import healthz

script_catalog = login_not_required(cache_control(max_age=3600)(JavaScriptCatalog.as_view()))

urlpatterns = [
    path("", include("teams.urls")),
    path("", include("analysis.urls")),
    path("healthz", healthz, name="healthz"),
    path("i18n.js", script_catalog, name="script-catalog"),
]
