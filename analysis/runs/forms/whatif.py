from typing import Any

from django import forms
from django.utils.translation import gettext as _

from analysis.results.ranking_results import RankingResults
from analysis.results.snapshot import ModeEntry
from analysis.runs.whatif import TriedCell


def _label(mode: ModeEntry) -> str:
    return f"{mode.code} " + " · ".join(text[:60] for text in (mode.name, mode.cause, mode.item) if text)


class WhatIfForm(forms.Form):
    def __init__(self, data: Any, *, ranking: RankingResults, experts: list[str]) -> None:
        super().__init__(data)
        self.factors = ranking.snapshot.factors
        modes = [(mode.id, _label(mode)) for mode in map(ranking.mode, ranking.order)]
        self.fields["without"] = forms.ChoiceField(
            label=_("Leave out an expert"),
            required=False,
            choices=[("", _("Nobody")), *zip(experts, experts, strict=True)],
        )
        self.fields["mode"] = forms.TypedChoiceField(
            label=_("Improve one cause") if ranking.snapshot.has_causes else _("Improve one failure mode"),
            coerce=int,
            choices=modes,
        )
        for factor in self.factors:
            self.fields[f"weight:{factor.key}"] = forms.FloatField(
                label=factor.name,
                min_value=0,
                max_value=1,
                initial=factor.weight,
                widget=forms.NumberInput(attrs={"type": "range", "step": "any"}),
            )
            levels = [("", _("As rated")), *((level, str(level)) for level in range(1, factor.levels + 1))]
            self.fields[f"level:{factor.key}"] = forms.TypedChoiceField(
                label=factor.name, coerce=int, required=False, choices=levels
            )

    def weight_fields(self) -> list[forms.BoundField]:
        return [self[f"weight:{factor.key}"] for factor in self.factors]

    def level_fields(self) -> list[forms.BoundField]:
        return [self[f"level:{factor.key}"] for factor in self.factors]

    def changes(self) -> dict[str, Any]:
        data = self.cleaned_data
        weights = {factor.key: data[f"weight:{factor.key}"] for factor in self.factors}
        # A slider hands back its starting value with the last digits changed.
        is_moved = any(abs(weights[factor.key] - factor.weight) > 1e-6 for factor in self.factors)
        levels = {factor.key: data[f"level:{factor.key}"] for factor in self.factors}
        return {
            "weights": weights if is_moved else None,
            "without": data["without"],
            "cells": [TriedCell(data["mode"], key, level) for key, level in levels.items() if level],
        }
