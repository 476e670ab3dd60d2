"""Tells the formats that are text from one another."""

import re

from teams.worksheets.formats.cells import Book, Grid, not_a_worksheet
from teams.worksheets.formats.charsets import decode
from teams.worksheets.formats.delimited import ends_inside_a_cell, load_delimited
from teams.worksheets.formats.html_tables import load_html
from teams.worksheets.formats.markdown import first_table, load_markdown
from teams.worksheets.formats.msrfmea import load_msrfmea
from teams.worksheets.formats.record_lists import load_json, load_xml_records
from teams.worksheets.formats.safe_xml import parse_tree
from teams.worksheets.notices import WorksheetError
from teams.worksheets.text import gettext as _

_JSON = re.compile(r'\s*+(?:(?:\[\s*+)?\{\s*+"|\[\s*+\[\s*+")')
_JSON_KEY = re.compile(r'^[ \t{\[]*+"[^"\n]++" ?:', re.MULTILINE)
_PREAMBLE = re.compile(r"(?:\s*+(?:(?:```|//|#)[^\r\n]*+|/\*.*?\*/))*+", re.DOTALL)
_PROLOG = r"\s*+(?:(?:<\?[^>]*+>|<!--.*?-->)\s*+)*+"
_HTML = re.compile(
    _PROLOG + r"<(?:!doctype\s+html|html|head|body|meta|style)[\s>]", re.IGNORECASE | re.DOTALL
)
_HTML_CELL = re.compile(r"<tr\b[^<>]*+>\s*+<t[dh][\s>]", re.IGNORECASE)
_HTML_TABLE = re.compile(r"^[ \t]*+<table[\s>]", re.IGNORECASE | re.MULTILINE)
_DECLARED_XML = re.compile(r"\s*+<(?:\?xml|!doctype)", re.IGNORECASE)
# A template's "<Company name>" may open a CSV file, so a root must also be closed.
_ROOT = re.compile(_PROLOG + r"<([^\W\d][\w:.-]{0,200})[\s>]", re.DOTALL)


def load_text(content: bytes, encoding: str | None) -> Book:
    text, encoding, notices = decode(content, encoding)
    kind, grids = _load(text)
    for grid in grids:
        grid.notices[:0] = notices
    return Book(kind, grids, encoding)


def _without_preamble(text: str) -> str:
    """Without opening comments or a code fence. Lines keep their numbers."""
    found = _PREAMBLE.match(text)
    if not found or not found[0]:
        return text
    return "\n" * found[0].count("\n") + text[found.end() :].rstrip().removesuffix("```")


def _load(text: str) -> tuple[str, list[Grid]]:
    if _JSON.match(bare := _without_preamble(text)):
        return "json", load_json(bare)
    if _HTML.match(text):
        return "html", load_html(text)
    root = _ROOT.match(text)
    is_xml = _DECLARED_XML.match(text) or (root and (root[1] == "MSRFMEA" or f"</{root[1]}>" in text[-300:]))
    if not is_xml and (start := first_table(text)) is not None and not ends_inside_a_cell(text[:start]):
        return "markdown", load_markdown(text)
    table = _HTML_TABLE.search(text)
    is_page = root or (table and not ends_inside_a_cell(text[: table.start()]))
    if is_page and "<MSRFMEA" not in text[:2000] and _HTML_CELL.search(text):
        return "html", load_html(text)
    if not is_xml:
        if len(_JSON_KEY.findall(sample := text[:10_000])) > max(2, sample.count("\n") // 2):
            raise WorksheetError(_("The file is JSON with other text before it. Delete that text."))
        return "text", [load_delimited(text)]
    tree = parse_tree(text.strip().rstrip("\x1a\0"))
    if tree.tag == "MSRFMEA":
        return "msrfmea", [load_msrfmea(tree)]
    # Office programs' own XML holds lists too, but of styles and cells.
    if tree.tag not in ("Workbook", "document", "wordDocument", "package") and (
        grids := load_xml_records(tree)
    ):
        return "xml", grids
    raise not_a_worksheet(_("The file is XML, but neither MSRFMEA nor a list of records."))
