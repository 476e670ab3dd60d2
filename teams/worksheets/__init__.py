"""Reads FMEA worksheets: file → cells → table → rows. See docs/file-formats.md."""

from .guard import guard_text, unguard_text
from .meanings import MEANINGS
from .model import ActionRow, Column, FactorScale, ModeRow, RatingRow, SampleRow, SheetInfo, Worksheet
from .notices import Notice, WorksheetError
from .options import ReadOptions
from .reader import read_worksheet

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
