"""Choosing weights, and gathering the experts' views of the factors."""

from itertools import combinations
from typing import Any

from django.contrib import messages
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _

from analysis.engine.errors import InputError
from analysis.engine.weights.ahp import CONSISTENCY_LIMIT, fuzzy_ahp, worst_triad
from analysis.engine.weights.experts import expert_points
from analysis.models import RankingSettings
from analysis.runs.forms.weights import (
    ExpertWeightsForm,
    FactorWeightsForm,
    OpinionsForm,
    comparison_in_words,
)
from analysis.runs.settings import update_settings
from analysis.runs.weights import comparison_matrix, expert_weights, factor_weights, weighed_experts
from teams.common.responses import posted, submit
from teams.fmea.factors import set_factor_weights
from teams.models import Factor, Member
from teams.projects.access import Right, project_view
from teams.projects.members import set_expert_weight, set_opinions


@project_view(get=Right.READ, post=Right.MANAGE)
def weights(request: HttpRequest, member: Member) -> HttpResponse:
    project = member.project
    settings = RankingSettings.of(project)
    factors, members = list(project.factors.all()), list(project.members.all())
    experts = weighed_experts(project)
    factor_form = FactorWeightsForm(posted(request, "factors"), settings=settings, factors=factors)
    expert_form = ExpertWeightsForm(posted(request, "experts"), settings=settings, experts=experts)

    @transaction.atomic
    def save_factors(data: dict[str, Any]) -> None:
        set_factor_weights(actor=member, weights=factor_form.weights())
        update_settings(actor=member, factor_source=data["factor_source"])

    @transaction.atomic
    def save_experts(data: dict[str, Any]) -> None:
        for expert in expert_form.experts:
            set_expert_weight(
                actor=member,
                member=expert,
                weight=data[f"weight{expert.pk}"],
                profile=expert_form.profile(expert),
            )
        update_settings(actor=member, expert_source=data["expert_source"])

    if submit(factor_form, save_factors) or submit(expert_form, save_experts):
        messages.success(request, _("Saved. The ranking follows in a moment."))
        return redirect("weights", project.pk)

    sources = [
        (
            radio,
            factor_weights(
                radio.data["value"], factors, members=members, expert_source=settings.expert_source
            ),
        )
        for radio in factor_form["factor_source"]
    ]
    by_expert = expert_weights(settings.expert_source, expert_form.experts)
    context = {
        "settings": settings,
        "factor_form": factor_form,
        "factors": [(factor, factor_form[f"factor{factor.pk}"]) for factor in factors],
        "sources": sources,
        "consistency_limit": CONSISTENCY_LIMIT,
        "expert_form": expert_form,
        "expert_problem": by_expert.problem,
        "experts": [
            (
                expert,
                expert_form.fields_of(expert),
                expert_points(**expert.profile) if expert.profile else None,
                share,
            )
            for expert, share in zip(expert_form.experts, by_expert.shares, strict=True)
        ],
    }
    return render(request, "runs/weights.html", context)


@project_view(get=Right.RATE, post=Right.RATE)
def weigh(request: HttpRequest, member: Member) -> HttpResponse:
    """An expert's own answers. With `check`, they are only tried for contradictions, not saved."""
    factors = list(member.project.factors.all())
    form = OpinionsForm(posted(request), member=member, factors=factors)
    if "check" in request.POST:
        return render(
            request,
            "runs/partials/weigh_check.html",
            _check(form.answers("pair") if form.is_valid() else {}, factors),
        )
    if submit(
        form,
        lambda data: set_opinions(
            actor=member, importance=form.answers("importance"), comparisons=form.answers("pair")
        ),
    ):
        messages.success(request, _("Your answers are saved."))
        return redirect("weigh", member.project_id)
    return render(request, "runs/weigh.html", {"form": form} | _check(member.comparisons, factors))


def _check(comparisons: dict[str, int], factors: list[Factor]) -> dict[str, Any]:
    matrix = comparison_matrix(comparisons, [factor.key for factor in factors])
    try:
        result = fuzzy_ahp([matrix])
    except InputError:
        return {}
    triad = () if result.is_consistent else worst_triad(matrix) or ()
    return {
        "ahp": result,
        "shares": list(zip(factors, result.weights.tolist(), strict=True)),
        "clash": [
            comparison_in_words(first.name, second.name, comparisons[f"{first.key}:{second.key}"])
            for first, second in combinations([factors[index] for index in triad], 2)
        ],
    }
