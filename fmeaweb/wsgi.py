"""The web application, with the sweeper that revives lost jobs."""

import os

from django.core.wsgi import get_wsgi_application

from fmeaweb.database import use_pool

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "fmeaweb.settings")

application = get_wsgi_application()

from teams.jobs.runner import start_sweeper  # noqa: E402  (needs the apps loaded)

use_pool()
start_sweeper()
