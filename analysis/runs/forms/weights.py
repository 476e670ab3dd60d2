"""Forms for the facilitator's choice of weights, and for an expert's view of the factors."""

from collections.abc import Sequence
from itertools import combinations
from typing import Any

from django import forms
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from analysis.engine.weights.experts import EDUCATION_LABELS, TITLE_LABELS
from analysis.models import RankingSettings
from teams.fmea.default_scales import GENERAL_TERMS
from teams.models import Factor, Member
from teams.projects.changes import as_text

STRENGTHS = {
    2: _("%(first)s matters slightly more than %(second)s"),
    3: _("%(first)s matters clearly more than %(second)s"),
    4: _("%(first)s matters considerably more than %(second)s"),
    5: _("%(first)s matters much more than %(second)s"),
    6: _("%(first)s matters very much more than %(second)s"),
    7: _("%(first)s matters far more than %(second)s"),
    8: _("%(first)s matters vastly more than %(second)s"),
    9: _("%(first)s matters overwhelmingly more than %(second)s"),
}
PROFILE_PARTS = ("title", "years", "education", "age")


def comparison_in_words(first: str, second: str, strength: int) -> str:
    if abs(strength) == 1:
        return gettext("%(first)s and %(second)s matter equally") % {"first": first, "second": second}
    first, second = (first, second) if strength > 0 else (second, first)
    return STRENGTHS[abs(strength)] % {"first": first, "second": second}


def _in_table(field: forms.Field, label: str) -> forms.Field:
    """A field in a table's cell has no visible label of its own."""
    field.label = field.widget.attrs["aria-label"] = label
    return field


def _weight_field(name: str, weight: float) -> forms.Field:
    label = gettext("Typed weight of %(name)s") % {"name": name}
    negative = gettext("A weight cannot be negative.")
    return _in_table(
        forms.FloatField(min_value=0, initial=as_text(weight), error_messages={"min_value": negative}), label
    )


class FactorWeightsForm(forms.Form):
    factor_source = forms.ChoiceField(choices=RankingSettings.FactorSource.choices, widget=forms.RadioSelect)

    def __init__(self, data: Any, *, settings: RankingSettings, factors: Sequence[Factor]) -> None:
        super().__init__(data, initial={"factor_source": settings.factor_source})
        self.factors = factors
        for factor in factors:
            self.fields[f"factor{factor.pk}"] = _weight_field(factor.name, factor.weight)

    def weights(self) -> dict[str, float]:
        return {factor.key: self.cleaned_data[f"factor{factor.pk}"] for factor in self.factors}


class ExpertWeightsForm(forms.Form):
    expert_source = forms.ChoiceField(label=_("Weigh experts"), choices=RankingSettings.ExpertSource.choices)

    def __init__(self, data: Any, *, settings: RankingSettings, experts: Sequence[Member]) -> None:
        super().__init__(data, initial={"expert_source": settings.expert_source})
        # Someone who joined after the page was drawn is not in the posted form.
        self.experts = [expert for expert in experts if data is None or f"weight{expert.pk}" in data]
        for expert in self.experts:
            self.fields[f"weight{expert.pk}"] = _weight_field(expert.name, expert.weight)
            parts = {
                "title": (gettext("Title"), self._choice(TITLE_LABELS)),
                "years": (
                    gettext("Years of experience"),
                    forms.IntegerField(required=False, min_value=0, max_value=100),
                ),
                "education": (gettext("Education"), self._choice(EDUCATION_LABELS)),
                "age": (gettext("Age"), forms.IntegerField(required=False, min_value=0, max_value=120)),
            }
            for part, (label, field) in parts.items():
                field.initial = expert.profile.get(part)
                self.fields[f"{part}{expert.pk}"] = _in_table(field, f"{expert.name}: {label}")

    @staticmethod
    def _choice(labels: dict[str, str]) -> forms.Field:
        return forms.ChoiceField(
            required=False, choices=[("", "–"), *((k, gettext(v)) for k, v in labels.items())]
        )

    def clean(self) -> None:
        for expert in self.experts:
            if profile := self.profile(expert):
                for part in {"title", "years", "education"} - profile.keys():
                    if f"{part}{expert.pk}" not in self.errors:
                        self.add_error(f"{part}{expert.pk}", gettext("The points need this too."))

    def fields_of(self, expert: Member) -> list[forms.BoundField]:
        return [self[f"{part}{expert.pk}"] for part in ("weight", *PROFILE_PARTS)]

    def profile(self, expert: Member) -> dict[str, Any]:
        given = {part: self.cleaned_data.get(f"{part}{expert.pk}") for part in PROFILE_PARTS}
        return {part: value for part, value in given.items() if value not in (None, "")}


class OpinionsForm(forms.Form):
    def __init__(self, data: Any, *, member: Member, factors: Sequence[Factor]) -> None:
        super().__init__(data)
        terms = [(level, f"{level} · {gettext(term)}") for level, term in enumerate(GENERAL_TERMS, start=1)]
        for factor in factors:
            self._ask(f"importance:{factor.key}", factor.name, terms[::-1], member.importance.get(factor.key))
        for first, second in combinations(factors, 2):
            pair = f"{first.key}:{second.key}"
            strengths = [*range(9, 0, -1), *range(-2, -10, -1)]
            choices = [(each, comparison_in_words(first.name, second.name, each)) for each in strengths]
            label = gettext("%(first)s or %(second)s?") % {"first": first.name, "second": second.name}
            self._ask(f"pair:{pair}", label, choices, member.comparisons.get(pair))

    def _ask(self, name: str, label: str, choices: list[tuple[int, str]], initial: int | None) -> None:
        self.fields[name] = forms.TypedChoiceField(
            label=label,
            choices=[("", gettext("No answer")), *choices],
            coerce=int,
            required=False,
            initial=initial,
        )

    def importance_fields(self) -> list[forms.BoundField]:
        return [field for field in self if field.name.startswith("importance:")]

    def pair_fields(self) -> list[forms.BoundField]:
        return [field for field in self if field.name.startswith("pair:")]

    def answers(self, kind: str) -> dict[str, int]:
        given = self.cleaned_data.items()
        return {
            name.partition(":")[2]: value for name, value in given if value and name.startswith(f"{kind}:")
        }
