"""Forms for the structure's elements and functions, and for a cause's place in it."""

import json
from typing import Any, ClassVar

from django import forms
from django.db.models import Case, Q, QuerySet, When
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from teams.common.errors import ConflictError
from teams.common.forms import text_area, text_input
from teams.fmea.element_words import element_words
from teams.fmea.part_choice import PartChoiceField
from teams.fmea.structure import add_part, update_part
from teams.models import Element, FailureMode, Function, Member, Project
from teams.projects.changes import changing


def _text(label: Any, *, required: bool = False, rows: int = 0, help_text: Any = "") -> forms.CharField:
    widget = text_area(rows) if rows else text_input()
    return forms.CharField(label=label, required=required, widget=widget, help_text=help_text)


def _first(parts: QuerySet[Any], near: Q) -> QuerySet[Any]:
    return parts.order_by(Case(When(near, then=0), default=1), *parts.model._meta.ordering)


class WorkElementForm(forms.Form):
    def __init__(self, data: Any, *, project: Project, row: FailureMode, address: str) -> None:
        super().__init__(data, initial={"work_element": row.work_element_id}, auto_id="cause-%s")
        step = (row.failure and row.failure.element_id) or 0
        elements = project.elements.filter(archived_at=None).exclude(pk=step)
        self.fields["work_element"] = PartChoiceField(
            _first(elements, Q(parent=step)),
            address=address,
            label=element_words(project).lower,
            empty_label=_("None"),
        )


class LowerFailureForm(forms.Form):
    def __init__(self, data: Any, *, project: Project, row: FailureMode, address: str) -> None:
        super().__init__(data, initial={"lower_failure": row.lower_failure_id}, auto_id="cause-%s")
        step = (row.failure and row.failure.element_id) or 0
        failures = project.failures.filter(archived_at=None).exclude(pk=row.failure_id or 0).exclude(name="")
        self.fields["lower_failure"] = PartChoiceField(
            _first(failures, Q(element__parent=step) | Q(element=row.work_element_id or 0)),
            address=address,
            label=_("This cause is the failure mode"),
            empty_label=_("None: it stands alone"),
            help_text=_(
                "That mode's name replaces this cause's text, and the severity flows down to its causes. "
                "Choosing none detaches it, and its causes lose that severity."
            ),
        )


class ViewpointForm(forms.Form):
    viewpoint = forms.ChoiceField(choices=FailureMode.Viewpoint.choices, required=False)


class PartForm(forms.Form):
    """Saves only what its user changed, and never over a text that someone else changed meanwhile."""

    model: ClassVar[Any]
    was = forms.JSONField(widget=forms.HiddenInput, required=False)

    def __init__(self, data: Any, *, actor: Member, part: Any, address: str) -> None:
        super().__init__(None if data is None else data.copy())
        self.actor, self.part = actor, part
        self.add_fields(actor.project, address)
        self.initial = {name: self.stored(name) for name in self.fields if name != "was"}
        self.initial["was"] = dict(self.initial)

    def add_fields(self, project: Project, address: str) -> None:
        raise NotImplementedError

    def stored(self, name: str) -> Any:
        return self.part.serializable_value(name)

    def save(self, data: dict[str, Any]) -> None:
        was = data["was"] if isinstance(data["was"], dict) else {}
        was = {name: was.get(name, self.initial[name]) for name in data if name != "was"}
        changed = {
            name: data[name]
            for name in was
            if not self.part.pk or self._compared(data[name]) != self._compared(was[name])
        }
        try:
            with changing(self.actor):
                self.write(changed, {name: was[name] for name in changed if isinstance(data[name], str)})
        except ConflictError as conflict:
            for each in conflict.details or ():
                message = gettext("It now reads “%(text)s”. Save again to replace that.")
                self.add_error(each["column"], message % {"text": each["current"]})
                was[each["column"]] = each["current"]
            self.data["was"] = json.dumps(was)  # type: ignore[index]
            raise

    def write(self, values: dict[str, Any], was: dict[str, str]) -> None:
        if not self.part.pk:
            self.saved = add_part(actor=self.actor, model=self.model, **values)
            return
        if values:
            update_part(actor=self.actor, part=self.part, was=was, **values)
        self.saved = self.part

    @staticmethod
    def _compared(value: Any) -> Any:
        return value.replace("\r\n", "\n").strip() if isinstance(value, str) else getattr(value, "pk", value)


class ElementForm(PartForm):
    model = Element
    number = _text(_("Number"))
    name = _text(_("Name"), required=True, rows=1)
    symbol = forms.ChoiceField(
        label=_("Flow symbol"),
        choices=[("", _("None")), *Element.Symbol.choices],
        required=False,
        help_text=_("Of a process step."),
    )
    category = _text(
        _("Category"), help_text=_("Of a work element: man, machine, material, environment or your own.")
    )

    def add_fields(self, project: Project, address: str) -> None:
        for name in ("symbol", "category"):
            if project.kind != Project.Kind.PROCESS and not getattr(self.part, name):
                del self.fields[name]
        self.fields["parent"] = PartChoiceField(
            project.elements.filter(archived_at=None).exclude(pk=self.part.pk or 0),
            address=address,
            label=_("Part of"),
            empty_label=_("Nothing: it is at the top"),
        )
        self.fields["order"] = forms.IntegerField(
            label=_("Order"),
            min_value=1,
            required=False,
            help_text=_("1 puts it first among those beside it, and blank last. The worksheet follows."),
        )

    def stored(self, name: str) -> Any:
        if name != "order":
            return super().stored(name)
        siblings = list(self._siblings(self.part.parent_id).values_list("pk", flat=True))
        return siblings.index(self.part.pk) + 1 if self.part.pk in siblings else None

    def write(self, values: dict[str, Any], was: dict[str, str]) -> None:
        is_new, is_moved = not self.part.pk, not {"order", "parent"}.isdisjoint(values)
        order = values.pop("order", None)
        super().write(values, was)
        if order or (is_moved and not is_new):
            others = list(self._siblings(self.saved.parent_id).exclude(pk=self.saved.pk))
            before = others[: order - 1] if order else others
            update_part(actor=self.actor, part=self.saved, after=before[-1] if before else None)

    def _siblings(self, parent: int | None) -> QuerySet[Element]:
        return self.actor.project.elements.filter(parent=parent, archived_at=None)


class FunctionForm(PartForm):
    model = Function
    text = _text(_("Function"), rows=2, help_text=_("A verb and a noun, such as “Seal the housing”."))
    requirement = _text(_("Requirement"), rows=2)
    characteristic_number = _text(_("Characteristic number"))
    special_class = _text(_("Special characteristic"), help_text=_("The customer's symbol, such as CC."))
    characteristic = _text(_("Characteristic"), rows=1)
    specification = _text(_("Specification"), rows=1, help_text=_("With its tolerance and unit."))

    def add_fields(self, project: Project, address: str) -> None:
        self.fields["characteristic"].help_text = element_words(project).characteristic
        self.fields["element"] = PartChoiceField(
            project.elements.filter(archived_at=None),
            address=address,
            label=_("Function of"),
            empty_label=_("Nothing yet"),
            help_text=_("Its failure modes move with it."),
        )
