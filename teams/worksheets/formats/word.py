"""Loads the tables of a Word document, as they read with its tracked changes accepted."""

from zipfile import ZipFile, ZipInfo

from teams.worksheets.formats.cells import Book, not_a_worksheet
from teams.worksheets.formats.documents import Document
from teams.worksheets.formats.safe_xml import parse
from teams.worksheets.text import gettext as _

# A second copy of a drawing, moved text, former formatting, tab stops and a ruby's reading.
_PASSED_OVER = frozenset(
    ("Fallback", "moveFrom", "rPrChange", "pPrChange", "tcPrChange", "trPrChange", "tabs", "rt")
)
_CHARACTERS = {"br": "\n", "cr": "\n", "tab": " ", "noBreakHyphen": "-"}
_HEADING_STYLES = ("heading", "title", "berschrift", "titre", "ttulo", "titolo")  # Word drops the accents


def load_word(archive: ZipFile, part: ZipInfo) -> Book:
    body = _Body()
    with archive.open(part) as stream:
        parse(iter(lambda: stream.read(1 << 20), b""), body)
    if grids := body.document.finish():
        return Book("docx", grids)
    raise not_a_worksheet(_("The file is a Word document with no table in it."))


def _count(value: str) -> int:
    return int(value) if value.isdecimal() and len(value) < 8 else 0


class _Body:
    def __init__(self) -> None:
        self.document = Document()
        self.passing = 0  # how deep in an element that is passed over
        self.in_text = self.in_heading = self.is_struck = False

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        document, value = self.document, attributes.get("val", "")
        if self.passing or tag in _PASSED_OVER:
            self.passing += 1
        elif tag in ("t", "delText"):
            self.in_text = True
            self.is_struck |= tag == "delText"
        elif tag == "r":
            self.is_struck = False
        elif tag in ("strike", "dstrike"):
            self.is_struck |= value not in ("0", "false", "off")
        elif tag in _CHARACTERS:
            document.write(_CHARACTERS[tag])
        elif tag == "tc":
            document.start_cell()
        elif tag == "tr":
            document.start_row()
        elif tag == "tbl":
            document.start_table()
        elif tag == "gridBefore" and _count(value):
            document.start_cell(columns=_count(value))
        elif tag == "gridSpan" and document.cell:
            document.cell.columns = _count(value) or 1
        elif tag == "vMerge" and document.cell:
            document.cell.continues = value != "restart"
        elif tag == "pStyle" and not document.depth and value.lower().startswith(_HEADING_STYLES):
            self.in_heading, document.heading = True, ""

    def data(self, text: str) -> None:
        if self.in_text and self.in_heading and len(self.document.heading) < 1000:
            self.document.heading += text
        elif self.in_text:
            self.document.write(text, self.is_struck)

    def end(self, tag: str) -> None:
        self.in_text = False
        if self.passing:
            self.passing -= 1
        elif tag == "p":
            self.in_heading = False
            self.document.write("\n")
        elif tag == "tbl":
            self.document.end_table()
