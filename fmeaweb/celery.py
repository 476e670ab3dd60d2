"""The Celery application."""

import os

from celery import Celery

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "fmeaweb.settings")

app = Celery("fmeaweb", include=["teams.jobs"])
app.config_from_object("django.conf:settings", namespace="CELERY")
app.set_default()
