from importlib import import_module

from django.apps import AppConfig
from django.utils.translation import gettext

from teams.worksheets.text import translate_with


class TeamsConfig(AppConfig):
    name = "teams"

    def ready(self) -> None:
        translate_with(gettext)
        import_module("teams.common.lookups")
        from teams.jobs.registry import register

        register("teams.Import", self.get_model("Import"), "teams.importing.steps.perform_step")
