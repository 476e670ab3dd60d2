from importlib import import_module

from django.apps import AppConfig


class FmeawebConfig(AppConfig):
    name = "fmeaweb"

    def ready(self) -> None:
        import_module("fmeaweb.celery")
