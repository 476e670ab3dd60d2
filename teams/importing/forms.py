"""The corrections on an import's preview."""

import zlib
from typing import Any

from django import forms
from django.forms.utils import flatatt
from django.utils.html import format_html, format_html_join
from django.utils.safestring import SafeString
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from teams.common.forms import text_input
from teams.common.limits import MAX_LEVELS, MAX_ROWS, MIN_LEVELS
from teams.importing.models import Import
from teams.models import Project
from teams.worksheets import MEANINGS
from teams.worksheets.notices import listed

ENCODINGS = {
    "utf-8": gettext_lazy("Unicode (UTF-8)"),
    "utf-16": gettext_lazy("Unicode (UTF-16)"),
    "cp1252": gettext_lazy("Western European"),
    "cp1250": gettext_lazy("Central European"),
    "cp1254": gettext_lazy("Turkish"),
    "cp1251": gettext_lazy("Cyrillic"),
    "cp1253": gettext_lazy("Greek"),
    "cp1255": gettext_lazy("Hebrew"),
    "cp1256": gettext_lazy("Arabic and Persian"),
    "cp874": gettext_lazy("Thai"),
    "gb18030": gettext_lazy("Simplified Chinese"),
    "big5": gettext_lazy("Traditional Chinese"),
    "cp932": gettext_lazy("Japanese"),
    "cp949": gettext_lazy("Korean"),
}
SWITCHES = {
    "add_all": gettext_lazy("Add every row as a new one, matching none"),
    "keep_rated": gettext_lazy("Where experts have rated a cell, keep their ratings"),
    "keep_factors": gettext_lazy("Keep the factors that the file lacks, and rate them later"),
    "link": gettext_lazy("Link the rows, so that a failure mode has its causes and an effect is rated once"),
}
HEADER_FIELDS = ("name", "kind", "anonymous")


class GroupedSelect(forms.Select):
    """Django renders a template for each option, which takes seconds on a sheet of hundreds of columns."""

    def render(self, name: str, value: Any, attrs: Any = None, renderer: Any = None) -> SafeString:
        def options(choices: Any) -> SafeString:
            rows = ((key, " selected" * (key == str(value or "")), label) for key, label in choices)
            return format_html_join("", '<option value="{}"{}>{}</option>', rows)

        groups = ((label, options(choices)) for label, choices in self.choices)
        inner = format_html_join("", '<optgroup label="{}">{}</optgroup>', groups)
        return format_html('<select name="{}"{}>{}</select>', name, flatatt(attrs or {}), inner)


class CorrectionsForm(forms.Form):
    """Every control starts at "as read", so that only what the user chose becomes an option."""

    def __init__(self, data: Any, *, job: Import) -> None:
        super().__init__(data)
        self.job, self.preview, self.stored = job, job.preview, job.options
        self._add_file_fields()
        meanings = {key: _(label) for key, label in MEANINGS.items()}
        for column in self.preview["columns"]:
            label = _("Meaning of column %(letter)s") % column
            chosen = self.stored.get("columns", {}).get(str(column["index"]))
            self._choice(f"column{column['index']}", label, chosen, meanings[column["meaning"]], meanings)
        for factor in self.preview["factors"]:
            self._add_factor_fields(factor)
        for name, label in SWITCHES.items():
            self._switch(name, label, self.stored.get(name))
        if proposed := self.preview.get("new_project"):
            header = proposed | {name: self.stored[name] for name in HEADER_FIELDS if name in self.stored}
            self.fields["name"] = forms.CharField(
                label=_("Name"), max_length=200, required=False, initial=header["name"], widget=text_input()
            )
            self.fields["kind"] = forms.ChoiceField(
                label=_("Kind"), choices=Project.Kind.choices, required=False, initial=header["kind"]
            )
            self._switch("anonymous", _("Anonymous ratings"), header["anonymous"])

    def header(self) -> dict[str, Any]:
        """What the user changed of a new project's header."""
        proposed, data = self.preview.get("new_project", {}), self.cleaned_data
        return {name: data[name] for name in proposed if data[name] != proposed[name] or name in self.stored}

    def options(self) -> dict[str, Any]:
        """The options that the form stands for. Another sheet or header voids those about the columns."""
        data = self.cleaned_data
        kept = {name: self.stored[name] for name in ("terms", "factors") if name in self.stored}
        options = kept | {name: data[name] for name in SWITCHES} | self.header()
        options["sheet"] = self.preview["asked_sheet"]
        options["all_sheets"] = data.get("all_sheets", self.stored.get("all_sheets", False))
        if self.names_another_sheet():
            return options | {"sheet": data["sheet"], "all_sheets": False}
        options |= {name: data.get(name) or None for name in ("encoding", "header_row", "date_order")}
        if options["header_row"] != data["shown_header_row"]:
            return options
        factors = {factor["key"]: factor for factor in self.preview["factors"]}
        columns = {str(each["index"]): data[f"column{each['index']}"] for each in self.preview["columns"]}
        level_maps = {
            key: {w: level for w in factor["words"] if (level := data[_word_field(key, w)])}
            for key, factor in factors.items()
        }
        return options | {
            "columns": {index: meaning for index, meaning in columns.items() if meaning},
            "levels": {key: int(data[f"levels_{key}"]) for key in factors if data[f"levels_{key}"]},
            "reversed": [key for key in factors if data[f"reversed_{key}"]],
            "zero_based": [key for key in factors if data[f"zero_based_{key}"]],
            "level_maps": {key: levels for key, levels in level_maps.items() if levels},
        }

    def names_another_sheet(self) -> bool:
        return self.cleaned_data.get("sheet", "") not in ("", self.cleaned_data["shown_sheet"])

    def scales(self) -> list[dict[str, Any]]:
        return [
            factor
            | {name: self[f"{name}_{factor['key']}"] for name in ("levels", "reversed", "zero_based")}
            | {"words": [self[_word_field(factor["key"], word)] for word in factor["words"]]}
            for factor in self.preview["factors"]
        ]

    def _add_file_fields(self) -> None:
        preview, stored = self.preview, self.stored
        # What the rest of the form is about, which a quick second correction may have left behind.
        hidden: dict[str, Any] = {"required": False, "widget": forms.HiddenInput}
        self.fields["shown_sheet"] = forms.CharField(initial=preview["sheet"], strip=False, **hidden)
        self.fields["shown_header_row"] = forms.IntegerField(initial=stored.get("header_row"), **hidden)
        if len(preview["sheets"]) > 1:
            rated = _("%(name)s (has ratings)")
            sheets = [
                (each["name"], rated % each if each["rated"] else each["name"]) for each in preview["sheets"]
            ]
            self.fields["sheet"] = forms.ChoiceField(
                label=_("Sheet"), choices=sheets, required=False, initial=preview["sheet"]
            )
        if alike := [each["name"] for each in preview["sheets"] if each.get("alike")]:
            label = _("Also read the sheets with the same columns, each as a branch: %(sheets)s")
            self._switch("all_sheets", label % {"sheets": listed(alike)}, stored.get("all_sheets"))
        if preview["format"] == "text":
            known = ENCODINGS | {name: ENCODINGS.get(name, name) for name in [stored.get("encoding")] if name}
            found = ENCODINGS.get(preview["encoding"], preview["encoding"])
            self._choice("encoding", _("Encoding"), stored.get("encoding"), found, known)
        self.fields["header_row"] = forms.IntegerField(
            label=_("Header ends on row"),
            min_value=1,
            max_value=MAX_ROWS,
            required=False,
            initial=stored.get("header_row"),
            widget=forms.NumberInput(attrs={"placeholder": (preview["header_rows"] or ["?"])[-1]}),
        )
        orders = {"dmy": _("Day first: 31/01/2026"), "mdy": _("Month first: 01/31/2026")}
        self._choice("date_order", _("Dates"), stored.get("date_order"), _("As the file shows"), orders)

    def _add_factor_fields(self, factor: dict[str, Any]) -> None:
        key, stored = factor["key"], self.stored
        levels = stored.get("levels")
        chosen = levels.get(key) if isinstance(levels, dict) else levels
        counts = {str(count): _("1 to %d") % count for count in range(MIN_LEVELS, MAX_LEVELS + 1)}
        self._choice(
            f"levels_{key}", _("Levels of %(name)s") % factor, chosen, counts[str(factor["levels"])], counts
        )
        self._switch(f"reversed_{key}", _("1 is the worst"), key in stored.get("reversed", ()))
        self._switch(f"zero_based_{key}", _("Starts at 0"), key in stored.get("zero_based", ()))
        mapped = stored.get("level_maps", {}).get(key, {})
        for word in factor["words"]:
            self.fields[_word_field(key, word)] = forms.FloatField(
                label=word,
                min_value=1,
                max_value=MAX_LEVELS,
                required=False,
                initial=f"{mapped[word]:g}" if word in mapped else None,
            )

    def _choice(self, name: str, label: str, chosen: Any, found: Any, choices: dict[str, Any]) -> None:
        groups = [
            (_("As read"), [("", _("Decide for me") if chosen else found)]),
            (_("Choose"), list(choices.items())),
        ]
        self.fields[name] = forms.ChoiceField(
            label=label, choices=groups, widget=GroupedSelect, required=False, initial=chosen or ""
        )

    def _switch(self, name: str, label: Any, is_on: Any) -> None:
        self.fields[name] = forms.BooleanField(label=label, required=False, initial=bool(is_on))


def _word_field(key: str, word: str) -> str:
    return f"word_{key}_{zlib.crc32(word.encode()):x}"
