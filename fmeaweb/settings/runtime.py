"""Where the data lives, who serves the pages and runs the jobs, and what is logged."""

from pathlib import Path

from fmeaweb import environment

env = environment.Env()

PACKAGE_DIR = Path(__file__).resolve().parents[1]
# A wheel carries templates and static files inside the package; a checkout has them beside it.
ASSETS_DIR = PACKAGE_DIR if (PACKAGE_DIR / "templates").is_dir() else PACKAGE_DIR.parent
DATA_DIR = environment.data_dir()

DEBUG = env.bool("FMEAWEB_DEBUG", default=False)
SECRET_KEY = environment.secret_key(DATA_DIR)
TIME_ZONE = environment.time_zone()

DATABASES = {"default": environment.database(DATA_DIR)}
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

_on_sqlite = DATABASES["default"]["ENGINE"].endswith("sqlite3")
WEB_PROCESSES = environment.whole_number("FMEAWEB_WEB_PROCESSES", default=1 if _on_sqlite else 2, most=64)
WEB_THREADS = environment.whole_number("FMEAWEB_WEB_THREADS", default=6, most=128)

REDIS_URL = environment.redis_url()
CELERY_BROKER_URL = REDIS_URL or "memory://"
CELERY_BROKER_TRANSPORT_OPTIONS = {"socket_connect_timeout": 3, "socket_timeout": 10, "max_retries": 0}
CELERY_BROKER_CONNECTION_MAX_RETRIES = None
CELERY_TASK_DEFAULT_QUEUE = "fmeaweb:jobs"
CELERY_TASK_IGNORE_RESULT = True
CELERY_TASK_PUBLISH_RETRY = False
CELERY_WORKER_ENABLE_REMOTE_CONTROL = False
CELERY_WORKER_PREFETCH_MULTIPLIER = 1
# Where processes are spawned, as on macOS, each has to load Django before it can report.
CELERY_WORKER_PROC_ALIVE_TIMEOUT = 120
# In kilobytes. A process that a huge project has swollen is replaced after its job.
CELERY_WORKER_MAX_MEMORY_PER_CHILD = 1_000_000
# A running job that has been silent for this many seconds has lost its worker.
JOB_SILENCE_SECONDS = environment.whole_number("FMEAWEB_JOB_SILENCE_SECONDS", default=30, least=2, most=3600)

_level = environment.choice(
    "FMEAWEB_LOG_LEVEL", ["debug", "info", "warning", "error"], default="info"
).upper()
LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"safe": {"()": "fmeaweb.logs.Formatter"}},
    "handlers": {"console": {"class": "logging.StreamHandler", "formatter": "safe"}},
    # Libraries stay at warnings: below that they log queries and their values.
    "root": {"handlers": ["console"], "level": "ERROR" if _level == "ERROR" else "WARNING"},
    "loggers": {
        "django": {"handlers": [], "level": "NOTSET"},
        "django.request": {"level": "ERROR"},
        **{package: {"level": _level} for package in ("fmeaweb", "analysis", "teams")},
    },
}
