"""Who may reach the installation, and how they sign in."""

from datetime import timedelta
from urllib.parse import urlsplit

from fmeaweb import environment
from fmeaweb.settings.runtime import env

# The address that people type. With https://, a proxy ends TLS and sets X-Forwarded-Proto.
PUBLIC_URL = environment.public_url()
_public = urlsplit(PUBLIC_URL)
_public_host = environment.host_of(PUBLIC_URL)
_is_https = _public.scheme == "https"

# Loopback and the host of FMEAWEB_URL are always allowed. ALLOWED_HOSTS adds other names.
ALLOWED_HOSTS = ["localhost", "127.0.0.1", "[::1]", *environment.allowed_hosts()]
if _public_host:
    CSRF_TRUSTED_ORIGINS = [f"{_public.scheme}://{_public.netloc}"]

# How many of our own proxies append to X-Forwarded-For. Throttles count by the address before them.
PROXY_COUNT = max(0, env.int("FMEAWEB_PROXIES", default=1 if _is_https else 0))

if _is_https:
    SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
    SECURE_SSL_REDIRECT = SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = True
    SECURE_SSL_HOST = _public.netloc
    # Health checks reach the server directly, over plain http.
    SECURE_REDIRECT_EXEMPT = [r"^healthz/?$"]
    SECURE_HSTS_SECONDS = 365 * 24 * 3600
    SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = True
else:
    # Over plain http a browser ignores this header, and complains of it on every page.
    SECURE_CROSS_ORIGIN_OPENER_POLICY = None

# Lets anyone who can reach the server make an account and start projects.
OPEN_REGISTRATION = env.bool("FMEAWEB_OPEN_REGISTRATION", default=False)

# Such as smtp+tls://user:password@mail.example.com:587. Mail is used only to reset passwords.
_mail = environment.mail()
globals().update(_mail)
EMAIL_TIMEOUT = 10
DEFAULT_FROM_EMAIL = environment.text("FMEAWEB_MAIL_FROM") or f"fmeaweb@{_public_host or 'localhost'}"
# A mailed link must not take its host from a header that anyone may set.
RESET_BY_MAIL = bool(_mail) and (bool(PUBLIC_URL) or "*" not in ALLOWED_HOSTS)

AUTH_USER_MODEL = "teams.User"
AUTHENTICATION_BACKENDS = ["axes.backends.AxesStandaloneBackend", "teams.sessions.Backend"]
SESSION_ENGINE = "teams.sessions"
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": "django.contrib.auth.password_validation.MinimumLengthValidator", "OPTIONS": {"min_length": 10}},
    {"NAME": "django.contrib.auth.password_validation.CommonPasswordValidator"},
]
LOGIN_URL = "sign-in"
LOGIN_REDIRECT_URL = "projects"
LOGOUT_REDIRECT_URL = "sign-in"
# An expert who joined with only a name has nothing but this cookie to come back with.
SESSION_COOKIE_AGE = 90 * 24 * 3600

THROTTLE_WINDOW = timedelta(minutes=15)
AXES_HANDLER = "teams.accounts.throttling.SignInThrottle"
AXES_CLIENT_IP_CALLABLE = "teams.accounts.throttling.client_address"
AXES_LOCKOUT_CALLABLE = "teams.accounts.views.auth.too_many_tries"
# By the pair, so that neither a neighbour's typing nor a stranger elsewhere locks someone out.
AXES_LOCKOUT_PARAMETERS = [["username", "ip_address"]]
AXES_FAILURE_LIMIT = 5
AXES_COOLOFF_TIME = THROTTLE_WINDOW
AXES_RESET_ON_SUCCESS = True
AXES_RESET_COOL_OFF_ON_FAILURE_DURING_LOCKOUT = False
AXES_DISABLE_ACCESS_LOG = True
AXES_ENABLE_ADMIN = AXES_VERBOSE = False
# Kept out of its log lines and its copy of the form. `next` can hold an invitation link.
AXES_SENSITIVE_PARAMETERS = ["username", "ip_address", "next", "csrfmiddlewaretoken"]
