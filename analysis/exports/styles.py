"""How a workbook's cells look. The colours are those of the pages."""

from datetime import date
from typing import Any

from analysis.exports.numbers import without_noise
from analysis.exports.sheets import Cell, Kind

_INK, _MUTED, _ACCENT, _SOFT, _NAVY = "#171C26", "#566074", "#2450C7", "#E8EEFC", "#1E2B4B"
_RULED = {"border": 1, "border_color": "#C9CFDA", "valign": "top"}
_CENTRE = _RULED | {"align": "center"}
_HEAD = _RULED | {"bold": True, "text_wrap": True, "bg_color": _SOFT, "font_color": _NAVY, "valign": "bottom"}

BASE = {"font_name": "Calibri", "font_size": 10}
STYLES: dict[str, dict[str, Any]] = {
    "title": {"bold": True, "font_size": 16, "font_color": _NAVY, "valign": "vcenter", "align": "left"},
    "subtitle": {"bold": True, "font_size": 12, "font_color": _ACCENT},
    "note": {"font_color": _MUTED, "text_wrap": True, "valign": "top"},
    "fact": _RULED | {"text_wrap": True, "font_color": _INK, "reading_order": 1},
    "label": {"bold": True, "font_color": _MUTED},
    "value": {"font_color": _INK},
    "group": _CENTRE | {"bold": True, "bg_color": _NAVY, "font_color": "#FFFFFF", "border_color": "#FFFFFF"},
    "group_note": _RULED | {"font_color": _MUTED, "text_wrap": True},
    "head": _HEAD,
    "head_centre": _HEAD | {"align": "center"},
    # The filter's button sits at the foot of a header, and would cover text there.
    "head_filter": _HEAD | {"valign": "vcenter", "align": "center"},
    "head_upright": _HEAD | {"rotation": 90, "align": "center", "valign": "vcenter"},
    # With the text format, a cell stays text even after someone edits it.
    "text": _RULED | {"text_wrap": True, "num_format": "@"},
    "long_text": _RULED | {"text_wrap": True},
    "name": _RULED | {"text_wrap": True, "bold": True, "num_format": "@"},
    "centre": _CENTRE | {"text_wrap": True},
    "fraction": _CENTRE | {"num_format": "0.0#"},
    "date": _CENTRE | {"num_format": "yyyy-mm-dd"},
    "rank": _CENTRE | {"bold": True},
    "top": _CENTRE | {"bold": True, "bg_color": _SOFT, "font_color": _ACCENT},
    "score": _CENTRE | {"num_format": "0.0000"},
    "near_one": _CENTRE | {"num_format": "0.0000####"},
    "tiny": _CENTRE | {"num_format": "0.00E+00"},
    "share": _CENTRE | {"num_format": "0%"},
    "H": _CENTRE | {"bold": True, "bg_color": "#F9CFC9", "font_color": "#8F1A11"},
    "M": _CENTRE | {"bold": True, "bg_color": "#FCE8B2", "font_color": "#6B4000"},
    "L": _CENTRE | {"bold": True, "bg_color": "#D3EEDD", "font_color": "#135A36"},
    **{
        f"heat{step}": _CENTRE | {"num_format": "0.00", "bg_color": colour}
        for step, colour in enumerate(("#FFFFFF", "#EEF2FD", "#D8E2FA", "#BACBF5", "#97B0EE"))
    },
}
_HEAT_STEPS = (0.5, 0.7, 0.85, 0.95)


def heat_of(correlation: float) -> int:
    return sum(correlation >= step for step in _HEAT_STEPS)


def style_of(kind: Kind, value: Cell, top: int) -> str:
    if isinstance(value, date):
        return "date"
    if isinstance(value, str) or value is None:
        if kind in ("text", "name"):
            # Older Excels show a long text in the text format as "####".
            return "long_text" if value and len(value) > 255 else kind
        return value if kind == "priority" and value in ("H", "M", "L") else "centre"
    if kind == "place":
        return "top" if value <= top else "centre"
    if kind == "correlation":
        return f"heat{heat_of(value)}"
    if kind in ("rank", "share"):
        return kind
    if 0.9995 < value < 1:
        return "near_one"
    if 0 < abs(value) < 0.001:
        return "tiny"
    value = without_noise(value)
    if value == int(value):
        return "centre"
    return "score" if kind == "score" or (abs(value) < 1 and round(value, 2) != value) else "fraction"
