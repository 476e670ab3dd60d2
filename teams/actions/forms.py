from typing import Any

from django import forms
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from teams.actions.services import OWNER_FIELDS
from teams.common.forms import date_input, text_area, text_input
from teams.models import Action, Member


class ActionForm(forms.ModelForm):
    """The whole action for a facilitator; for its owner, only what they report."""

    class Meta:
        model = Action
        fields = ["text", "kind", "due_on", "owner", "owner_name", "status", "completed_on", "evidence"]
        widgets = {
            "text": text_area(),
            "evidence": text_area(),
            "owner_name": text_input(),
            "due_on": date_input(),
            "completed_on": date_input(),
        }
        labels = {"owner": _("Owner")}
        help_texts = {
            "evidence": _("What was done and where the proof is: a test report, a drawing's revision.")
        }

    def __init__(self, data: Any, *, member: Member, instance: Action | None = None) -> None:
        super().__init__(data, instance=instance)
        if not member.is_facilitator:
            self.fields = {name: self.fields[name] for name in OWNER_FIELDS}
            return
        owners = member.project.members.filter(Q(removed_at=None) | Q(pk=self.instance.owner_id))
        self.fields["owner"].queryset = owners  # type: ignore[attr-defined]
        for factor in member.project.factors.all():
            self.fields[f"after:{factor.key}"] = forms.FloatField(
                label=factor.name,
                required=False,
                min_value=1,
                max_value=factor.levels,
                initial=self.instance.after.get(factor.key),
            )

    def main_fields(self) -> list[forms.BoundField]:
        return [field for field in self if not field.name.startswith("after:")]

    def after_fields(self) -> list[forms.BoundField]:
        return [field for field in self if field.name.startswith("after:")]

    def values(self) -> dict[str, Any]:
        data = self.cleaned_data
        values = {field.name: data[field.name] for field in self.main_fields()}
        if levels := {field.name.removeprefix("after:"): data[field.name] for field in self.after_fields()}:
            values["after"] = {key: level for key, level in levels.items() if level is not None}
        return values
