from django.contrib.auth.decorators import login_not_required
from django.urls import include, path
from django.views.decorators.cache import cache_control
from django.views.i18n import JavaScriptCatalog

from fmeaweb.health import healthz

script_catalog = login_not_required(cache_control(max_age=3600)(JavaScriptCatalog.as_view()))

# Addresses are tried in order, so those of a live round come first.
SUBJECTS = (
    "teams.projects",
    "teams.rating",
    "teams.fmea",
    "teams.actions",
    "teams.accounts",
    "teams.importing",
    "teams.common",
    "analysis.meeting",
    "analysis.runs",
    "analysis.exports",
    "analysis.revisions",
    "analysis.reliability",
    "analysis.project_file",
)

urlpatterns = [
    *(path("", include(f"{subject}.urls")) for subject in SUBJECTS),
    path("healthz", healthz, name="healthz"),
    path("i18n.js", script_catalog, name="script-catalog"),
]
