"""Writes the blank sheet for an open round. It holds nobody's ratings."""

import io
import math
from typing import Any

import xlsxwriter
from django.utils.translation import get_language, ngettext
from django.utils.translation import gettext as _
from xlsxwriter.utility import quote_sheetname, xl_range_abs

from teams.fmea.modes import field_label
from teams.models import Confidence, Factor, Round
from teams.rating.page_data import SHOWN_TO_RATERS, subjects_of
from teams.rating.sheets.layout import (
    HEADER_ROW,
    NOT_ASKED,
    PARTS,
    column_marker,
    level_choices,
    refuse_if_revealed,
    round_marker,
)

XLSX_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
_CELL = {"valign": "top", "text_wrap": True, "border": 1, "border_color": "#DFE3EA", "num_format": "@"}
_STYLES: dict[str, dict[str, Any]] = {
    "title": {"bold": True, "font_size": 14},
    "note": {"font_color": "#566074"},
    "head": _CELL | {"bold": True, "valign": "vcenter", "font_color": "#FFFFFF", "bg_color": "#171C26"},
    "text": _CELL,
    "effect": _CELL | {"bold": True},
    "level": _CELL | {"bg_color": "#E8EEFC", "border_color": "#B5C4EE"},
    "unasked": _CELL | {"bg_color": "#EEF0F4", "font_color": "#566074", "align": "center"},
}
_WIDTHS = {"code": 8, "name": 28, "level": 23, "confidence": 13, "reason": 20}
_TEXT_WIDTH = 22
_LONGEST_CELL = 32_767  # Excel's own limit


def write_rating_sheet(round: Round) -> bytes:
    refuse_if_revealed(round)
    output = io.BytesIO()
    options = {"in_memory": True, "strings_to_formulas": False, "strings_to_urls": False}
    with xlsxwriter.Workbook(output, options) as book:
        styles = {name: book.add_format(style) for name, style in _STYLES.items()}
        sheet, criteria = book.add_worksheet(_("Ratings")), book.add_worksheet(_("Criteria"))
        asked = dict(round.items.values_list("mode_id", "factors"))
        factors = [
            factor
            for factor in round.project.factors.all()
            if any(not keys or factor.key in keys for keys in asked.values())
        ]
        lists = _write_criteria(criteria, factors, styles)
        _write_ratings(sheet, round, factors, asked, lists, styles)
        for page in (sheet, criteria):
            page.hide_gridlines(2)
            page.set_paper(9)
            page.fit_to_pages(1, 0)
    return output.getvalue()


def _write_criteria(sheet: Any, factors: list[Factor], styles: dict[str, Any]) -> dict[str, str]:
    """Returns the range of each factor's drop-down list."""
    sheet.set_column(0, 0, 30)
    sheet.set_column(1, 1, 80)
    lists, row = {}, 0
    for factor in factors:
        steps = [*zip(level_choices(factor), (step["criterion"] for step in factor.scale), strict=True)]
        steps.append((_("Cannot judge"), _("Choose this if you do not know enough to rate it.")))
        for offset, texts in enumerate([(factor.name, _("Criterion")), *steps]):
            for column, text in enumerate(texts):
                sheet.write_string(row + offset, column, text, styles["text" if offset else "head"])
        cells = xl_range_abs(row + 1, 0, row + len(steps), 0)
        lists[factor.key] = f"={quote_sheetname(sheet.name)}!{cells}"
        row += len(steps) + 2
    return lists


def _described(round: Round) -> tuple[dict[str, str], list[dict[str, Any]]]:
    """The columns that describe the round's failure modes and effects, and their rows."""
    rows = [
        _effect_row(each) if each.get("is_effect") else each | {"actions": "\n".join(each["actions"])}
        for each in subjects_of(round)
    ]
    labels = {name: field_label(name) for name in ("code", "name", *SHOWN_TO_RATERS)} | {
        "actions": _("Actions")
    }
    always = ("code", "name")
    return {
        name: label for name, label in labels.items() if name in always or any(r[name] for r in rows)
    }, rows


def _effect_row(effect: dict[str, Any]) -> dict[str, Any]:
    texts = {name: [*dict.fromkeys(mode[name] for mode in effect["modes"])] for name in effect["modes"][0]}
    if more := effect["more"]:
        texts["name"].append(ngettext("and %d more failure mode", "and %d more failure modes", more) % more)
    return {
        **dict.fromkeys((*SHOWN_TO_RATERS, "actions"), ""),
        **{name: "\n".join(filter(None, lines)) for name, lines in texts.items()},
        "id": effect["id"],
        "code": effect["code"],
        "effect": effect["name"],
        "is_effect": True,
    }


def _write_ratings(
    sheet: Any,
    round: Round,
    factors: list[Factor],
    asked: dict[int, list[str]],
    lists: dict[str, str],
    styles: dict[str, Any],
) -> None:
    labels, modes = _described(round)
    widths = {name: _WIDTHS.get(name, _TEXT_WIDTH) for name in labels}
    first, last = HEADER_ROW + 1, HEADER_ROW + len(modes)
    sheet.write_string(0, 0, round_marker(round))
    sheet.write_string(1, 0, get_language() or "")
    sheet.set_row(0, None, None, {"hidden": True})
    sheet.set_column(0, 0, None, None, {"hidden": True})
    sheet.write_string(1, 1, f"{round.project.name} · {round} {round.title}".strip(), styles["title"])
    advice = _("Choose a level in each blue cell. The sheet Criteria says what the levels mean.")
    if any(mode.get("is_effect") for mode in modes):
        advice += " " + _("Severity is asked once for each effect, in a row of its own.")
    sheet.write_string(2, 1, f"{round.get_stage_display()}. {advice}", styles["note"])
    sheet.write_string(HEADER_ROW, 0, "#", styles["head"])
    sheet.set_row(HEADER_ROW, 32)
    for column, (name, label) in enumerate(labels.items(), start=1):
        sheet.set_column(column, column, widths[name])
        sheet.write_string(HEADER_ROW, column, label, styles["head"])

    # The levels stand together, so that the optional columns are not in the way.
    answers = [(part, factor) for part in PARTS for factor in factors]
    heads = {"level": "%(name)s", "confidence": _("%(name)s confidence"), "reason": _("%(name)s reason")}
    confidences = [str(label) for label in Confidence.labels]
    for column, (part, factor) in enumerate(answers, start=len(labels) + 1):
        sheet.set_column(column, column, _WIDTHS[part])
        sheet.write_string(0, column, column_marker(part, factor))
        sheet.write_string(HEADER_ROW, column, heads[part] % {"name": factor.name}, styles["head"])
        if part != "reason" and modes:
            # A bare number may be typed too, so nothing is refused here. The upload checks every cell.
            source = lists[factor.key] if part == "level" else confidences
            sheet.data_validation(
                first, column, last, column, {"validate": "list", "source": source, "show_error": False}
            )

    for row, mode in enumerate(modes, start=first):
        sheet.write_string(row, 0, f"#{mode['id']}")
        for column, name in enumerate(labels, start=1):
            text = (
                mode[name] if len(mode[name]) <= _LONGEST_CELL else _("Too long for a cell: see the project.")
            )
            is_subject = name == "effect" and mode.get("is_effect")
            sheet.write_string(row, column, text, styles["effect" if is_subject else "text"])
        for column, (part, factor) in enumerate(answers, start=len(labels) + 1):
            if (keys := asked.get(mode["id"])) and factor.key not in keys:
                sheet.write_string(row, column, NOT_ASKED, styles["unasked"])
            else:
                sheet.write_blank(row, column, None, styles["level" if part == "level" else "text"])
        sheet.set_row(row, min(409, 5 + 15 * max(_lines(mode[name], widths[name]) for name in labels)))
    sheet.freeze_panes(first, 3)
    sheet.set_selection(first, len(labels) + 1, first, len(labels) + 1)
    sheet.set_landscape()
    sheet.repeat_rows(HEADER_ROW)


def _lines(text: str, width: int) -> int:
    return sum(max(1, math.ceil(len(line) * 1.1 / width)) for line in text.split("\n"))
