"""The columns by which a workbook's sheets name a row."""

from django.utils.translation import gettext as _

from analysis.exports import words
from analysis.exports.document import Document
from analysis.exports.sheets import Cell, Column
from analysis.results.snapshot import ModeEntry
from teams.worksheets.records import ModeRow


class Naming:
    """The failure mode, and beside it the step and the cause where the document has any."""

    def __init__(self, document: Document, width: float) -> None:
        self.columns = [Column(_("Failure mode"), width, "name")]
        if any(map(words.context_of, document.modes)):
            self.columns.append(Column(_("Step and cause"), 36))

    def __call__(self, mode: ModeEntry | ModeRow) -> list[Cell]:
        cells: list[Cell] = [mode.name, words.context_of(mode)]
        return cells[: len(self.columns)]
