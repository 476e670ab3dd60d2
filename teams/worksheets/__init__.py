"""Reads FMEA worksheets: file → cells → table → rows. See docs/file-formats.md."""

from teams.worksheets.formats.csv_escaping import guard_text, unguard_text
from teams.worksheets.meanings import MEANINGS
from teams.worksheets.model import Column, FactorScale, SampleRow, SheetInfo, Worksheet
from teams.worksheets.notices import Notice, WorksheetError
from teams.worksheets.options import ReadOptions
from teams.worksheets.reader import read_worksheet
from teams.worksheets.records import ActionRow, ModeRow, RatingRow

__all__ = [
    "MEANINGS",
    "ActionRow",
    "Column",
    "FactorScale",
    "ModeRow",
    "Notice",
    "RatingRow",
    "ReadOptions",
    "SampleRow",
    "SheetInfo",
    "Worksheet",
    "WorksheetError",
    "guard_text",
    "read_worksheet",
    "unguard_text",
]
