"""The apps, the middleware and the pages."""

from fmeaweb.settings.runtime import ASSETS_DIR, DEBUG, env

INSTALLED_APPS = [
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.sessions",
    "django.contrib.messages",
    "django.contrib.staticfiles",
    "django.forms",
    "axes",
    "django_htmx",
    "rest_framework",
    "drf_spectacular",
    "drf_spectacular_sidecar",
    "teams",
    "analysis",
    "fmeaweb",
]

MIDDLEWARE = [
    "fmeaweb.logs.identify_requests",
    "fmeaweb.health.answer_probes",
    "fmeaweb.middleware.shape_api_errors",
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "fmeaweb.middleware.protect_replies",
    "teams.common.uploads.refuse_large_uploads",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "fmeaweb.bidi_middleware.drop_stray_controls",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.auth.middleware.LoginRequiredMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "teams.common.submissions.ActOnceMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "axes.middleware.AxesMiddleware",
]

ROOT_URLCONF = "fmeaweb.urls"
WSGI_APPLICATION = "fmeaweb.wsgi.application"
FORM_RENDERER = "teams.common.forms.Renderer"
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [ASSETS_DIR / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "builtins": ["django.templatetags.i18n", "django.templatetags.static", "teams.templatetags.ui"],
            "libraries": {"reliability": "analysis.reliability.filters"},
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "teams.projects.access.membership_context",
            ],
        },
    }
]

LANGUAGE_CODE = "en"
USE_TZ = True
FORMAT_MODULE_PATH = "fmeaweb.formats"

STATIC_URL = "/static/"
STATICFILES_DIRS = [ASSETS_DIR / "static"]
WHITENOISE_USE_FINDERS = True
WHITENOISE_AUTOREFRESH = DEBUG

DATA_UPLOAD_MAX_MEMORY_SIZE = 20 * 1024 * 1024
DATA_UPLOAD_MAX_NUMBER_FIELDS = 25_000

STABILITY_DRAWS = env.int("FMEAWEB_STABILITY_DRAWS", default=500)

# Lets an import check a worksheet's own Action Priority column without `teams` importing `analysis`.
WORKSHEET_PRIORITY_CHECK = "analysis.engine.methods.action_priority.priority_class"
# The same for the team values, which depend on the ranking settings.
TEAM_VALUES = "analysis.runs.team_values.team_values"
