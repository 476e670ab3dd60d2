"""The ranking settings."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _

from analysis.models import RankingSettings
from analysis.runs.forms.settings import RankingSettingsForm
from analysis.runs.settings import update_settings
from teams.common.responses import posted, submit
from teams.models import Member
from teams.projects.access import Right, project_view


@project_view(get=Right.MANAGE, post=Right.MANAGE)
def ranking_settings(request: HttpRequest, member: Member) -> HttpResponse:
    form = RankingSettingsForm(posted(request), settings=RankingSettings.of(member.project))
    if submit(form, lambda data: update_settings(actor=member, **form.values())):
        messages.success(request, _("Saved. The ranking follows in a moment."))
        return redirect("ranking-settings", member.project_id)
    return render(request, "runs/settings.html", {"form": form})
