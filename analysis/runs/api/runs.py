"""Runs and their status."""

from django.db.models import QuerySet
from django.http import Http404
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from analysis.models import Run, SensitivityAnalysis
from analysis.results.ranking_results import RankingResults
from analysis.runs.services import request_run
from teams.common.api.request_helpers import paged
from teams.common.errors import ConflictError
from teams.projects.api.base import ProjectAPIView


class NotReadyError(ConflictError):
    """Asking again later will work."""

    code = "not_ready"


class RunModeSerializer(serializers.Serializer):
    """A failure mode as it was named when the run was made."""

    id = serializers.IntegerField()
    code = serializers.CharField(allow_blank=True)
    item = serializers.CharField(allow_blank=True)
    name = serializers.CharField(allow_blank=True)
    cause = serializers.CharField(allow_blank=True, help_text="Empty in a run that release 0.1.0 stored.")


class StudySerializer(serializers.ModelSerializer):
    class Meta:
        model = SensitivityAnalysis
        fields = ["status", "progress", "error"]


class RunSerializer(serializers.ModelSerializer):
    revision = serializers.IntegerField(
        source="change_number", allow_null=True, required=False, min_value=0, max_value=2**63 - 1
    )
    is_stale = serializers.BooleanField(help_text="The project has changed since its input was frozen.")
    is_delayed = serializers.BooleanField(help_text="No worker has taken it yet.")
    study = StudySerializer(
        source="sensitivity_or_none",
        allow_null=True,
        help_text="The job that adds the agenda and the stability.",
    )

    class Meta:
        model = Run
        fields = ["id", "number", "status", "progress", "error", "is_stale", "is_delayed", "revision"]
        fields += ["engine_version", "ranked_count", "created_at", "finished_at", "study"]


class RunAPIView(ProjectAPIView):
    tag = "Runs"

    def statuses(self) -> QuerySet[Run]:
        runs = self.member.project.runs.select_related("sensitivity")
        return runs.defer("sensitivity__agenda", "sensitivity__stability", "sensitivity__thresholds")

    def finished_run(self, run_id: int) -> Run:
        return require_finished(get_object_or_404(self.member.project.runs, pk=run_id))

    def ranked_run(self, run_id: int) -> Run:
        if not (run := self.finished_run(run_id)).ranked_count:
            raise ConflictError(_("This run ranks nothing: no failure mode was rated on every factor."))
        return run

    def ranking(self, run_id: int, *, with_ratings: bool = False) -> RankingResults:
        return self.ranked_run(run_id).load_ranking(with_ratings=with_ratings)


def require_finished(run: Run) -> Run:
    if run.is_pending:
        raise NotReadyError(_("Run %d has not finished. Ask again in a moment.") % run.number)
    if run.status == Run.Status.FAILED:
        raise ConflictError(_("Run %d failed, so it has no results. Ask for a new run.") % run.number)
    return run


class RunsView(RunAPIView):
    @extend_schema(summary="List the runs, newest first", responses=RunSerializer(many=True))
    def get(self, request: Request, project_id: int) -> Response:
        return paged(self, self.statuses(), RunSerializer)

    @extend_schema(summary="Ask for a run", request=None, responses={202: RunSerializer})
    def post(self, request: Request, project_id: int) -> Response:
        """Every change to the ratings, weights or settings does this by itself. A waiting run is reused."""
        return Response(RunSerializer(request_run(self.member.project)).data, 202)


class RunView(RunAPIView):
    @extend_schema(summary="Read a run's status", responses=RunSerializer)
    def get(self, request: Request, project_id: int, run_id: int) -> Response:
        return Response(RunSerializer(get_object_or_404(self.statuses(), pk=run_id)).data)


class LatestRunView(RunAPIView):
    @extend_schema(summary="Read the newest finished run", responses=RunSerializer)
    def get(self, request: Request, project_id: int) -> Response:
        """404 until one has finished. While `is_stale` is true, a newer one is on its way or has failed."""
        if not (run := self.statuses().filter(status=Run.Status.DONE).first()):
            raise Http404
        return Response(RunSerializer(run).data)
