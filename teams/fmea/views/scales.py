"""Factors and their scales."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _

from teams.common.responses import posted, submit
from teams.fmea.default_scales import default_scale
from teams.fmea.factors import add_factor, remove_factor, update_factor
from teams.fmea.forms import NewFactorForm, RestartScaleForm, ScaleForm
from teams.models import Member
from teams.projects.access import Right, project_view


@project_view(get=Right.READ, post=Right.MANAGE)
def scales(request: HttpRequest, member: Member) -> HttpResponse:
    form = NewFactorForm(posted(request))
    if submit(form, lambda data: add_factor(actor=member, **data)):
        return redirect("scales", member.project_id)
    return render(request, "fmea/scales.html", {"factors": member.project.factors.all(), "form": form})


@project_view(get=Right.MANAGE, post=Right.MANAGE)
def edit_scale(request: HttpRequest, member: Member, factor_id: int) -> HttpResponse:
    factor = get_object_or_404(member.project.factors, pk=factor_id)
    if "remove" in request.POST:
        remove_factor(actor=member, factor=factor)
        return redirect("scales", member.project_id)
    form = ScaleForm(posted(request, "save"), factor=factor)
    restart = RestartScaleForm(
        posted(request, "restart"), initial={"kind": member.project.kind, "levels": factor.levels}
    )

    def save(name: str, scale: list[dict[str, str]]) -> None:
        update_factor(actor=member, factor=factor, name=name, scale=scale)

    if submit(form, lambda data: save(data["name"], form.scale())) or submit(
        restart, lambda data: save(factor.name, default_scale(key=factor.key, **data))
    ):
        messages.success(request, _("Saved the scale."))
        return redirect("scales", member.project_id)
    return render(request, "fmea/scale_edit.html", {"factor": factor, "form": form, "restart": restart})
