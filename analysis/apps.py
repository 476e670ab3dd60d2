from importlib import import_module

from django.apps import AppConfig


class AnalysisConfig(AppConfig):
    name = "analysis"

    def ready(self) -> None:
        import_module("analysis.receivers")
        from teams.jobs.registry import register

        for label, model, handler in (
            ("analysis.Run", "Run", "runs.services.perform_run"),
            ("analysis.Study", "SensitivityAnalysis", "runs.sensitivity.perform_sensitivity"),
            ("analysis.Export", "Export", "exports.services.perform_export"),
            ("analysis.Transfer", "ProjectFileJob", "project_file.services.perform_job"),
        ):
            register(label, self.get_model(model), f"analysis.{handler}")
