from importlib import import_module

from django.apps import AppConfig


class TeamsConfig(AppConfig):
    name = "teams"

    def ready(self) -> None:
        import_module("teams.common.lookups")
        from teams.jobs.registry import register

        register("teams.Import", self.get_model("Import"), "teams.importing.steps.perform_step")
