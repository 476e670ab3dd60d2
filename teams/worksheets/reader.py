"""Reads a worksheet in the plain CSV layout."""

import csv
import io
from collections.abc import Callable

from .meanings import DESCRIPTIONS, RATING_MEANINGS, STANDARD_FACTORS
from .model import Column, FactorScale, ModeRow, RatingRow, SampleRow, Worksheet
from .notices import WorksheetError, column_letter
from .options import ReadOptions


def read_worksheet(
    content: bytes,
    *,
    filename: str = "",
    options: ReadOptions | None = None,
    on_progress: Callable[[float], None] | None = None,
    priority_of: Callable[[float, float, float], str] | None = None,
) -> Worksheet:
    """Read one sheet. `on_progress` is given the share done, from 0 to 1."""
    try:
        header, *rows = csv.reader(io.StringIO(content.decode("utf-8-sig"), newline=""))
        return _plain(header, rows)
    except (ValueError, KeyError, csv.Error) as error:
        raise WorksheetError(f"The file is not a plain CSV worksheet: {error}") from None


def _plain(header: list[str], rows: list[list[str]]) -> Worksheet:
    keys = [{"id": "code", "failure mode": "name"}.get(text.lower(), text.lower()) for text in header]
    sheet = Worksheet(format="text", encoding="utf-8", header_rows=[1])
    for index, key in enumerate(keys):
        meaning = "confidence" if key.endswith("confidence") else key
        sheet.columns.append(Column(index, column_letter(index), header[index], meaning))
    factors = {key: RATING_MEANINGS[key] for key in keys if key in RATING_MEANINGS}
    sheet.factors = [FactorScale(key, STANDARD_FACTORS[key]) for key in factors.values()]
    sheet.sample = [SampleRow(number, row) for number, row in enumerate(rows[:10], 2)]
    modes: dict[object, ModeRow] = {}
    for number, row in enumerate(rows, 2):
        cells = dict(zip(keys, row, strict=True))
        expert = cells.get("expert", "")
        mode = modes.setdefault(cells["code"] if expert else number, ModeRow(number))
        for name in ("code", *DESCRIPTIONS):
            setattr(mode, name, cells.get(name, ""))
        if expert and expert not in sheet.experts:
            sheet.experts.append(expert)
        for key, factor in factors.items():
            if cells[key] and expert:
                confidence = cells.get(f"{key} confidence", "")
                mode.ratings.append(RatingRow(expert, factor, float(cells[key]), confidence))
            elif cells[key]:
                mode.agreed[factor] = float(cells[key])
    sheet.modes = list(modes.values())
    return sheet
